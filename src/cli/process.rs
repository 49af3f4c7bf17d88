//! Signals, and running out of memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use crate::simplify::Cancel;

/// Makes a file that outgrows its limit a write error, like a full disk. Memory that is refused to the
/// embedded solver, which is C++, is reported like our own.
pub fn prepare() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code, and a handler for `new` may end the process.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        set_new_handler(out_of_memory);
    }
}

#[cfg(unix)]
unsafe extern "C" {
    /// `std::set_new_handler`, under the name that both libstdc++ and libc++ give it.
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    fn set_new_handler(handler: extern "C" fn() -> !) -> *const ();
}

extern "C" fn out_of_memory() -> ! {
    let _ = std::io::stderr().write_all(b"prejudge: error: out of memory\n");
    signal_hook::low_level::exit(1)
}

/// Makes SIGINT, SIGTERM, SIGHUP and SIGXCPU cancel the run. One of the first three that comes a while
/// later ends the process, which may be stuck on a pipe. Supervisors often send two at once.
#[cfg(unix)]
pub fn catch_signals(cancel: &Cancel) {
    use std::sync::atomic::{AtomicU64, Ordering};

    use signal_hook::low_level::{emulate_default_handler, register};

    const GRACE_MS: u64 = 2000;
    static FIRST_MS: AtomicU64 = AtomicU64::new(u64::MAX);
    let start = std::time::Instant::now();
    // Under `nohup`, a hangup is meant to change nothing.
    let hangup = (!is_ignored(libc::SIGHUP)).then_some(libc::SIGHUP);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGXCPU].into_iter().chain(hangup) {
        let cancel = cancel.clone();
        let handler = move || {
            cancel.cancel();
            let now = start.elapsed().as_millis() as u64;
            let since = now.saturating_sub(FIRST_MS.fetch_min(now, Ordering::Relaxed));
            if since > GRACE_MS && signal != libc::SIGXCPU {
                let _ = emulate_default_handler(signal);
            }
        };
        // SAFETY: the handler only reads the clock, uses atomics and raises a signal. If it cannot
        // be set, the signal keeps its default action.
        let _ = unsafe { register(signal, handler) };
    }
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn catch_signals(cancel: &Cancel) {
    let _ = signal_hook::flag::register(signal_hook::consts::SIGINT, cancel.flag());
}

/// The system's allocator, but a refusal is an error message and exit status 1, not an abort. Large
/// blocks ask for huge pages, since passes read the tables of a large formula all over.
pub struct Allocator;

/// The smallest block that is sure to hold a whole huge page.
const HUGE_FROM: usize = 4 << 20;

#[inline]
fn granted(pointer: *mut u8, size: usize) -> *mut u8 {
    if pointer.is_null() {
        out_of_memory();
    }
    if size >= HUGE_FROM {
        ask_for_huge_pages(pointer, size);
    }
    pointer
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages(pointer: *mut u8, size: usize) {
    const PAGE: usize = 4096;
    // Whole pages, so that the block stays one mapping, which can grow without being copied.
    let before = pointer.addr() % PAGE;
    // SAFETY: the advice changes no contents, and does nothing if it fails.
    unsafe {
        libc::madvise(pointer.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE)
    };
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: *mut u8, _: usize) {}

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(pointer, layout, size) }, size)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}
