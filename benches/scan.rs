//! Reading and writing DIMACS, beside the `dimacs` crate.

mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use prejudge::Formula;

fn scan(criterion: &mut Criterion) {
    let text = common::random_cnf(100_000, &[(400_000, 3)]);
    let formula = Formula::parse(&text).unwrap();
    let mut group = criterion.benchmark_group("scan");
    group.sample_size(10).throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("read", |b| b.iter(|| Formula::parse(&text).unwrap()));
    group.bench_function("dimacs crate", |b| b.iter(|| dimacs::parse_dimacs(&text).unwrap()));
    let mut written = Vec::with_capacity(text.len());
    group.bench_function("write", |b| {
        b.iter(|| {
            written.clear();
            formula.write(&mut written).unwrap();
        });
    });
}

criterion_group!(benches, scan);
criterion_main!(benches);
