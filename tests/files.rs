//! Compressed inputs, and what becomes of the files that are written over.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;

use common::formulas::random_cnf;
use common::{BINARY, Folder, WEAK};

const PLAIN: &str = "p cnf 2 2\n1 2 0\n-1 -2 0\n";
/// The user `nobody`, as whom a test runs if it would otherwise have every right.
const NOBODY: u32 = 65534;

#[test]
fn an_output_is_compressed_by_its_name_and_read_by_its_content() {
    let folder = Folder::with("f", random_cnf(5000, 30_000, 3));
    let plain = folder.expect(0, "--passes none f");
    for (suffix, first) in
        [("gz", 0x1f), ("XZ", 0xfd), ("lzma", 0x5d), ("bz2", b'B'), ("zst", 0x28), ("Zstd", 0x28)]
    {
        folder.expect(0, &format!("--passes none f o.{suffix}"));
        let bytes = fs::read(folder.path(&format!("o.{suffix}"))).unwrap();
        assert_eq!(bytes[0], first);
        assert_eq!(folder.run("--passes none", &bytes).exits(0), plain);
        folder.run("--relaxed", &bytes[..bytes.len() - 2]).fails(1, "damaged or cut off");
    }
}

#[test]
fn padding_may_follow_a_stream_and_nothing_else_may() {
    let folder = Folder::new();
    for name in ["o.gz", "o.bz2"] {
        folder.run(&format!("--passes none - {name}"), PLAIN).exits(0);
        let stream = fs::read(folder.path(name)).unwrap();
        let followed = |by: &[u8]| folder.run("--passes none", [&stream, by].concat());
        for padding in [&b"\n"[..], b"\r\n", &[0; 300_000]] {
            assert_eq!(followed(padding).exits(0), PLAIN);
        }
        followed(b"\n1 0\n").fails(1, "other data follows");
        followed(&stream).fails(1, "4:1: a second header");
    }
}

#[test]
fn any_dictionary_is_read_up_to_the_limit_and_named_past_it() {
    let folder = Folder::with_samples();
    let plain = folder.expect(0, "--passes none zero-padded.cnf.gz");
    assert_eq!(folder.expect(0, "--passes none dict32k.cnf.lzma"), plain);
    folder.refuse(1, "long31.cnf.zst", "zstd data needs a window past the limit of 1 GiB");
    let mut lzma = fs::read(folder.path("dict32k.cnf.lzma")).unwrap();
    lzma[1..5].copy_from_slice(&(3u32 << 29).to_le_bytes());
    folder.run("-", lzma).fails(1, "lzma data needs a dictionary past the limit of 1 GiB");
    let error = prejudge::Formula::open(folder.path("long31.cnf.zst")).unwrap_err();
    assert!(matches!(error, prejudge::Error::Limit(_)), "{error:?}");
}

#[test]
fn a_failed_write_harms_nothing() {
    let text = random_cnf(5000, 30_000, 3);
    let folder = Folder::with("f", &text);
    let limited = |line: &str| folder.shell(&format!("ulimit -f 1; prejudge {line}"));
    limited("--passes none --stats s f f").fails(1, "f: File too large");
    limited(&format!("{WEAK} --proof p f")).fails(1, "p: File too large");
    folder.refuse(1, "--map m f missing/o", "missing/o: No such file");
    folder.refuse(1, "--proof f f o", "cannot be both the input and the proof");
    folder.refuse(1, "--map o f ./o", "cannot be both the output and the map");
    folder.refuse(1, "--proof - f", "standard output cannot be both");
    #[cfg(target_os = "linux")]
    folder.refuse(1, "--passes none f /dev/full", "No space left");
    fs::hard_link(folder.path("f"), folder.path("g")).unwrap();
    folder.refuse(1, "--proof g f o", "cannot be both the input and the proof");
    limited("--passes none f g").fails(1, "g: File too large");
    assert_eq!((folder.names(), folder.read("f")), (vec!["f".into(), "g".into()], text));
}

#[test]
fn writing_over_a_file_keeps_its_mode_its_owner_and_its_links() {
    for (old, is_linked) in [("", true), (&*"long\n".repeat(99), true), ("short", false)] {
        let folder = Folder::with("o", old);
        let path = folder.path("o");
        // Only root may give a file away.
        let _ = chown(&path, Some(NOBODY), Some(NOBODY));
        fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
        symlink("o", folder.path("soft")).unwrap();
        if is_linked {
            fs::hard_link(&path, folder.path("hard")).unwrap();
        }
        let facts = || path.metadata().map(|m| (m.mode(), m.uid(), m.gid(), m.nlink())).unwrap();
        let (before, names) = (facts(), folder.names());
        folder.run("--passes none - soft", PLAIN).exits(0);
        assert_eq!((facts(), &folder.names()), (before, &names));
        assert!(folder.path("soft").is_symlink());
        assert!(names.iter().all(|name| folder.read(name) == PLAIN));
    }
}

#[test]
fn a_writable_file_in_a_read_only_folder_is_written() {
    let folder = Folder::with("o", "old");
    folder.write("f", PLAIN);
    folder.shell(&format!("cp '{BINARY}' copy; chmod 666 o f; chmod 555 . copy")).exits(0);
    let owner = folder.path("o").metadata().unwrap().uid();
    let mut command = std::process::Command::new(folder.path("copy"));
    command.args(["--passes", "none", "f", "o"]).current_dir(folder.path("."));
    if owner == 0 {
        command.uid(NOBODY).gid(NOBODY).env_remove("TMPDIR");
    }
    let ran = assert_cmd::Command::from_std(command).assert();
    folder.shell("chmod 755 .").exits(0);
    ran.success();
    assert_eq!((&*folder.read("o"), folder.path("o").metadata().unwrap().uid()), (PLAIN, owner));
}

#[test]
fn a_link_to_standard_output_adds_to_the_log() {
    let folder = Folder::with("f", PLAIN);
    folder.shell("ln -s /dev/stdout near; ln -s near far; ln -s /dev/fd descriptors").exits(0);
    for name in ["/dev/stdout", "far", "descriptors/1"] {
        let run = format!("prejudge -q --passes none f {name}");
        for script in [
            format!("echo before > log; {run} >> log; echo after >> log"),
            format!("(echo before; {run}; echo after) > log"),
        ] {
            folder.shell(&script).exits(0);
            assert_eq!(folder.read("log"), format!("before\n{PLAIN}after\n"), "{script}");
        }
    }
}

#[test]
fn an_output_may_be_the_input_or_a_pipe() {
    let folder = Folder::with("f", random_cnf(5000, 30_000, 3));
    let plain = folder.expect(0, "--passes none f");
    assert_eq!(folder.shell("mkfifo q; prejudge --passes none f q & cat q").exits(0), plain);
    folder.expect(0, "--passes none f f");
    assert_eq!(folder.read("f"), plain);
    let ran = folder.shell("(prejudge -q --passes none f; echo $? >&2) | head -c 1");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("p", "0\n"));
}

#[test]
fn the_suffix_before_a_compression_s_picks_the_form_of_functions() {
    let folder = Folder::with("f", "p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n");
    for (name, start) in [("f.aag.zstd", "aag "), ("F.AAG.LZMA", "aag "), ("f.aag.aig.gz", "aig ")]
    {
        folder.expect(10, &format!("solve --functions {name} f"));
        assert!(!fs::read(folder.path(name)).unwrap().starts_with(start.as_bytes()));
        let mut text = [0; 4];
        let mut source = prejudge::Source::open(folder.path(name)).unwrap();
        std::io::Read::read_exact(&mut source, &mut text).unwrap();
        assert_eq!(text, start.as_bytes());
    }
}
