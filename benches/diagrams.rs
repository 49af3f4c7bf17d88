//! The diagram kernel beside `oxidd`: both join the clauses of the queens problem, and then
//! project the variables away, a row at a time.

use criterion::{Criterion, criterion_group, criterion_main};
use oxidd::bdd::BDDFunction;
use oxidd::{BooleanFunction, BooleanFunctionQuant, Manager, ManagerRef};
use prejudge::internals::{Allocator, Diagrams, Edge, Limits};

/// The binary's allocator, which like `oxidd` asks for huge pages.
#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

const SIDE: u32 = 8;

/// Clauses as positions and values, from the bottom of the order up.
fn queens() -> Vec<Vec<(u32, bool)>> {
    let mut clauses = Vec::new();
    for square in 0..SIDE * SIDE {
        let (row, column) = (square / SIDE, square % SIDE);
        if column == 0 {
            clauses.push((square..square + SIDE).rev().map(|at| (at, true)).collect());
        }
        for other in 0..square {
            let (rows, columns) = (row - other / SIDE, column.abs_diff(other % SIDE));
            if rows == 0 || columns == 0 || rows == columns {
                clauses.push(vec![(square, false), (other, false)]);
            }
        }
    }
    clauses
}

fn ours(clauses: &[Vec<(u32, bool)>]) -> bool {
    let limits = Limits::default();
    let mut diagrams = Diagrams::new((SIDE * SIDE) as usize, u64::MAX, &limits);
    let mut all = Edge::TRUE;
    for clause in clauses {
        let clause = diagrams.clause(clause.iter().copied());
        all = diagrams.and(all, clause).unwrap();
    }
    for row in (0..SIDE).rev() {
        let positions: Vec<u32> = (row * SIDE..(row + 1) * SIDE).collect();
        all = diagrams.and_exists(all, Edge::TRUE, &positions).unwrap();
    }
    all == Edge::TRUE
}

fn theirs(clauses: &[Vec<(u32, bool)>]) -> bool {
    let manager = oxidd::bdd::new_manager(1 << 22, 1 << 16, 1);
    let (vars, truth): (Vec<BDDFunction>, _) = manager.with_manager_exclusive(|manager| {
        let numbers = manager.add_vars(SIDE * SIDE);
        (
            numbers.map(|var| BDDFunction::var(manager, var).unwrap()).collect(),
            BDDFunction::t(manager),
        )
    });
    let mut all = truth.clone();
    for clause in clauses {
        let lits = clause.iter().map(|&(at, value)| {
            if value { vars[at as usize].clone() } else { vars[at as usize].not().unwrap() }
        });
        all = all.and(&lits.reduce(|rest, lit| rest.or(&lit).unwrap()).unwrap()).unwrap();
    }
    for row in vars.chunks(SIDE as usize).rev() {
        all =
            all.exists(&row.iter().fold(truth.clone(), |set, var| set.and(var).unwrap())).unwrap();
    }
    all.valid()
}

fn diagrams(criterion: &mut Criterion) {
    let clauses = queens();
    let mut group = criterion.benchmark_group("diagrams");
    group.sample_size(10);
    group.bench_function("ours", |b| b.iter(|| assert!(ours(&clauses))));
    group.bench_function("oxidd", |b| b.iter(|| assert!(theirs(&clauses))));
}

criterion_group!(benches, diagrams);
criterion_main!(benches);
