//! How peek arc consistency grows with the instance, in time and memory, on one thread and on two.
//!
//! The instance is a cycle of implications x₁ → x₂ → … → x₁, on which every peek passes and reaches
//! every variable: the worst case.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use prejudge::internals::{Instance, Method, MethodOptions, run_method};
use prejudge::{Formula, Verdict};

const SIZES: [usize; 4] = [500, 1000, 2000, 4000];
const RUNS: usize = 5;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn cycle(size: usize) -> Instance {
    let clauses: String = (1..=size).map(|var| format!("-{var} {} 0\n", var % size + 1)).collect();
    Instance::from_formula(&Formula::parse(format!("p cnf {size} {size}\n{clauses}")).unwrap())
}

/// The least seconds of some runs, and the most bytes that one had on the heap.
fn measure(instance: &Instance, threads: usize) -> (f64, f64) {
    let before = IN_USE.load(Relaxed);
    PEAK.store(before, Relaxed);
    let run = |_| {
        let start = Instant::now();
        let outcome =
            run_method(instance, &MethodOptions { threads, ..MethodOptions::new(Method::Pac) });
        assert_eq!(outcome.unwrap().verdict, Verdict::True);
        start.elapsed().as_secs_f64()
    };
    ((0..RUNS).map(run).fold(f64::INFINITY, f64::min), (PEAK.load(Relaxed) - before) as f64)
}

fn main() {
    // `cargo test --all-targets` runs this without `--bench`, only to see that it works.
    let shrink = if std::env::args().any(|argument| argument == "--bench") { 1 } else { 50 };
    println!("variables   1 thread  2 threads   gain   heap, 1 thread");
    let rows = SIZES.map(|size| {
        let (size, instance) = (size / shrink, cycle(size / shrink));
        let ((one, bytes), (two, _)) = (measure(&instance, 1), measure(&instance, 2));
        println!("{size:9} {one:8.4} s {two:8.4} s {:6.2} {:12.0} KiB", one / two, bytes / 1024.0);
        [size as f64, one, bytes]
    });
    let growth = |column: usize| (rows[SIZES.len() - 1][column] / rows[0][column]).ln();
    println!(
        "time grows as n^{:.2}, memory as n^{:.2}",
        growth(1) / growth(0),
        growth(2) / growth(0)
    );
}
