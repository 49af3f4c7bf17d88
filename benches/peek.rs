//! One round of peeks at every variable: one to a word and many, on one thread and on two.

mod common;

use criterion::{Criterion, criterion_group, criterion_main};
use prejudge::Formula;
use prejudge::internals::peek_once;

/// Layers of implications, in which a peek reaches much of what lies ahead and none fails.
fn layers(depth: i32, width: i32) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::new();
    for var in 0..(depth - 1) * width {
        let next = (var / width + 1) * width + 1;
        let [a, b, c] = [(); 3].map(|()| next + random.i32(0..width));
        text += &format!("-{0} {a} 0\n-{0} {b} 0\n-{0} -{a} {c} 0\n", var + 1);
    }
    text
}

fn peek(criterion: &mut Criterion) {
    let random = common::random_cnf(50_000, &[(45_000, 2), (20_000, 3)]);
    for (name, text) in [("layers", layers(100, 100)), ("random", random)] {
        let formula = Formula::parse(text).unwrap();
        let mut group = criterion.benchmark_group(format!("peek {name}"));
        group.sample_size(10);
        for (width, threads) in [(1, 1), (32, 1), (32, 2)] {
            let id = format!("{width} to a word, {threads} threads");
            group.bench_function(id, |b| b.iter(|| peek_once(formula.clone(), threads, width)));
        }
    }
}

criterion_group!(benches, peek);
criterion_main!(benches);
