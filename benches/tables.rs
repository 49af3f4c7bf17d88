//! The table kernels beside their portable twins, and beside a plain copy of the same words.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use prejudge::internals::kernel;

const WIDTH: usize = 16;

fn tables(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let table: Vec<u64> = (0..1 << (WIDTH - 6)).map(|_| random.u64(..)).collect();
    let (mut half, mut whole) = (table[..table.len() / 2].to_vec(), table.clone());
    let mut group = criterion.benchmark_group("tables");
    group.sample_size(20).throughput(Throughput::Bytes(8 * table.len() as u64));
    group.bench_function("copy", |b| b.iter(|| black_box(&mut whole).copy_from_slice(&table)));
    for (name, kernel) in [("best", kernel::best()), ("portable", &kernel::PORTABLE)] {
        group.bench_function(format!("join, {name}"), |b| {
            b.iter(|| (kernel.meet)(&mut whole, &table))
        });
        // Each is timed over every position of the variable, so its throughput reads low by that.
        group.bench_function(format!("project at {WIDTH} positions, {name}"), |b| {
            b.iter(|| (0..WIDTH).for_each(|at| (kernel.fold)(&table, &mut half, at, 0)));
        });
        group.bench_function(format!("widen at {WIDTH} positions, {name}"), |b| {
            b.iter(|| (0..WIDTH).for_each(|at| (kernel.spread)(&half, &mut whole, at)));
        });
    }
}

criterion_group!(benches, tables);
criterion_main!(benches);
