//! Counting a band of clauses: by joins of tables with numbers, and by branching.

use criterion::{Criterion, criterion_group, criterion_main};
use prejudge::{CountOptions, Formula, Hooks, Passes, count};

/// Each clause lies within a window of this many variables, which bounds the width.
fn band(length: i32, window: i32) -> Formula {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    for first in (1..=length).flat_map(|first| [first; 2]) {
        for var in [first, first + random.i32(1..window), first + window] {
            text += &format!("{} ", if random.bool() { var } else { -var });
        }
        text += "0\n";
    }
    Formula::parse(text).unwrap()
}

fn joins(criterion: &mut Criterion) {
    // The first count fits in two machine words, and the others do not.
    for (length, window) in [(100, 12), (2000, 6), (1000, 12)] {
        let formula = band(length, window);
        let mut group = criterion.benchmark_group(format!("count {length} by {window}"));
        group.sample_size(10);
        for (name, entries) in [("joins", 100_000), ("branching", 0)] {
            let mut options = CountOptions::default();
            options.simplify.passes = Passes::none();
            options.simplify.tunables.set("count.entries", entries).unwrap();
            group.bench_function(name, |b| {
                b.iter(|| count(formula.clone(), &options, Hooks::default()))
            });
        }
    }
}

criterion_group!(benches, joins);
criterion_main!(benches);
