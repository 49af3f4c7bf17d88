//! The `prejudge` command.

#[global_allocator]
static ALLOCATOR: prejudge::internals::Allocator = prejudge::internals::Allocator;

fn main() -> std::process::ExitCode {
    prejudge::internals::main()
}
