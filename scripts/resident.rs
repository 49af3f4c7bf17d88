//! Runs many command lines of `prejudge` in one process, for `scripts/differential --resident`.
//!
//! Each line of standard input is a command, with NUL between its words. Its exit status goes as one byte to
//! descriptor 3, after all that it prints.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};

use prejudge::internals::{Allocator, run_command};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> io::Result<()> {
    let mut statuses = File::options().write(true).open("/dev/fd/3")?;
    let mut line = String::new();
    while io::stdin().read_line(&mut line)? > 0 {
        let status =
            run_command(line.trim_end_matches('\n').split('\0').map(OsString::from).collect());
        io::stdout().flush()?;
        statuses.write_all(&[status])?;
        line.clear();
    }
    Ok(())
}
