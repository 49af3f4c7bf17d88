//! Inputs for the benchmarks.

/// Random clauses in DIMACS: for each `(count, length)`, that many of that length.
pub fn random_cnf(vars: i32, shapes: &[(usize, usize)]) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = format!("p cnf {vars} {}\n", shapes.iter().map(|shape| shape.0).sum::<usize>());
    for &(count, length) in shapes {
        for _ in 0..count {
            let mut literal = |_| format!("{} ", random.i32(1..=vars) * (2 * random.i32(0..2) - 1));
            text.extend((0..length).map(&mut literal));
            text += "0\n";
        }
    }
    text
}
