//! What the command-line tests share.

#![allow(dead_code, reason = "each test program uses a part")]

use std::path::PathBuf;
use std::process::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_prejudge");
/// Leaves a small formula undecided, yet changes it.
pub const WEAK: &str = "--passes units,pure,subsume,equivalence,blocked,eliminate";

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A scratch folder to run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, text: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A shell that runs `script` here, in which `prejudge` is the binary under test.
    pub fn command(&self, script: &str) -> Command {
        let mut command = Command::new("sh");
        let folder = std::path::Path::new(BINARY).parent().unwrap().display();
        command.args(["-c", script]).current_dir(self.0.path()).env("TMPDIR", self.0.path());
        command.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        command
    }

    pub fn run(&self, script: &str) -> Ran {
        let output = assert_cmd::Command::from_std(self.command(script)).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let status = output.status.code().unwrap_or(-1);
        Ran { status, stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Runs a script that must exit with `status`, and gives its standard output.
    #[track_caller]
    pub fn expect(&self, status: i32, script: &str) -> String {
        let ran = self.run(script);
        assert_eq!(ran.status, status, "{script}\n{}{}", ran.stdout, ran.stderr);
        ran.stdout
    }

    /// Runs a script that must fail with this status and cause, and print no result.
    #[track_caller]
    pub fn refuse(&self, status: i32, script: &str, cause: &str) {
        let ran = self.run(script);
        assert_eq!((ran.status, &*ran.stdout), (status, ""), "{script}\n{}", ran.stderr);
        assert!(ran.stderr.contains(cause), "{script}\n{}", ran.stderr);
    }
}

/// Random clauses of this length. Up to about four a variable, those of three can be satisfied.
pub fn random_cnf(vars: i32, clauses: usize, length: usize) -> String {
    let mut random = fastrand::Rng::with_seed(clauses as u64);
    let mut text = format!("p cnf {vars} {clauses}\n");
    for _ in 0..clauses {
        for _ in 0..length {
            text += &format!("{} ", random.i32(1..=vars) * (2 * random.i32(0..2) - 1));
        }
        text += "0\n";
    }
    text
}

/// One more pigeon than holes: unsatisfiable, and hard from a dozen holes on.
pub fn pigeons(holes: usize) -> String {
    let var = |pigeon: usize, hole: usize| pigeon * holes + hole + 1;
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| format!("{} ", var(pigeon, hole))).collect());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole)))
        {
            clauses.push(format!("-{} -{} ", var(pigeon, hole), var(other, hole)));
        }
    }
    format!("p cnf {} {}\n{}0\n", var(holes, holes - 1), clauses.len(), clauses.join("0\n"))
}
