//! Small problems with structure, in the usual encodings, and near misses of them.

use fastrand::Rng;

use crate::formula::{Formula, Lit, Quantifier, Var};

/// A way to say that at most k of some literals are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// A clause for each k + 1 of them.
    Pairs,
    Sequential,
    Totalizer,
    Ladder,
    Commander,
    Product,
    Bitwise,
}

impl Encoding {
    pub const ALL: [Encoding; 7] = {
        use Encoding::*;
        [Pairs, Sequential, Totalizer, Ladder, Commander, Product, Bitwise]
    };

    pub fn counts_beyond_one(self) -> bool {
        Encoding::ALL[..3].contains(&self)
    }
}

/// The clauses, as text, that say that an odd number of the literals are true.
pub fn xor(lits: &[i32]) -> String {
    let mut encoder = Encoder::default();
    encoder.xor(lits);
    encoder.text()
}

/// Clauses on DIMACS numbers.
#[derive(Default)]
pub struct Encoder {
    pub(super) clauses: Vec<Vec<i32>>,
    vars: i32,
}

impl Encoder {
    /// Each pigeon in a hole, and at most `capacity` in each. The variables go pigeon by pigeon.
    pub fn pigeons(pigeons: usize, holes: usize, capacity: usize, encoding: Encoding) -> Encoder {
        let mut encoder = Encoder::default();
        let rows = encoder.domains(pigeons, holes);
        for hole in 0..holes {
            encoder.at_most(
                &rows.iter().map(|row| row[hole]).collect::<Vec<_>>(),
                capacity,
                encoding,
            );
        }
        encoder
    }

    /// Each vertex has a colour that no neighbour has. The variables go vertex by vertex.
    pub fn colouring(vertices: usize, edges: &[(usize, usize)], colours: usize) -> Encoder {
        let mut encoder = Encoder::default();
        let rows = encoder.domains(vertices, colours);
        for &(a, b) in edges {
            (0..colours).for_each(|colour| encoder.clause([-rows[a][colour], -rows[b][colour]]));
        }
        encoder
    }

    pub fn clause(&mut self, lits: impl IntoIterator<Item = i32>) {
        let clause: Vec<i32> = lits.into_iter().collect();
        self.vars = clause.iter().fold(self.vars, |vars, lit| vars.max(lit.abs()));
        self.clauses.push(clause);
    }

    /// Clauses on new variables.
    pub fn domains(&mut self, count: usize, size: usize) -> Vec<Vec<i32>> {
        let rows: Vec<Vec<i32>> = (0..count).map(|_| self.fresh(size)).collect();
        rows.iter().for_each(|row| self.clause(row.clone()));
        rows
    }

    pub fn xor(&mut self, lits: &[i32]) {
        for flips in (0..1u32 << lits.len()).filter(|flips| flips.count_ones() % 2 == 0) {
            self.clause(
                lits.iter()
                    .zip(0..)
                    .map(|(&lit, at)| if flips >> at & 1 == 1 { -lit } else { lit }),
            );
        }
    }

    pub fn at_most(&mut self, lits: &[i32], most: usize, encoding: Encoding) {
        match encoding {
            _ if lits.len() <= most + 1 => self.all_subsets(lits, most),
            Encoding::Sequential => _ = self.digits(lits, most, |len| len - 1),
            Encoding::Totalizer => _ = self.digits(lits, most, |len| len / 2),
            Encoding::Ladder if most == 1 => {
                // A step is true if the true literal comes after it.
                let steps = self.fresh(lits.len() - 1);
                steps.windows(2).for_each(|pair| self.clause([pair[0], -pair[1]]));
                for (at, &step) in steps.iter().enumerate() {
                    self.clause([-lits[at], -step]);
                    self.clause([-lits[at + 1], step]);
                }
            }
            Encoding::Commander if most == 1 => {
                let commanders = self.fresh(lits.len().div_ceil(3));
                for (group, &commander) in lits.chunks(3).zip(&commanders) {
                    self.all_subsets(&[group, &[-commander]].concat(), 1);
                    self.clause(group.iter().copied().chain([-commander]));
                }
                self.at_most(&commanders, 1, encoding);
            }
            Encoding::Product if most == 1 => {
                let side = lits.len().isqrt().max(2);
                let (rows, columns) = (self.fresh(lits.len().div_ceil(side)), self.fresh(side));
                for (at, &lit) in lits.iter().enumerate() {
                    [rows[at / side], columns[at % side]]
                        .into_iter()
                        .for_each(|line| self.clause([-lit, line]));
                }
                [rows, columns].iter().for_each(|lines| self.all_subsets(lines, 1));
            }
            Encoding::Bitwise if most == 1 => {
                let bits = self.fresh(lits.len().next_power_of_two().ilog2() as usize);
                for (at, &lit) in lits.iter().enumerate() {
                    for (place, &bit) in bits.iter().enumerate() {
                        self.clause([-lit, if at >> place & 1 == 1 { bit } else { -bit }]);
                    }
                }
            }
            _ => self.all_subsets(lits, most),
        }
    }

    pub fn text(&self) -> String {
        let line = |clause: &Vec<i32>| {
            clause.iter().map(|lit| format!("{lit} ")).collect::<String>() + "0\n"
        };
        self.clauses.iter().map(line).collect()
    }

    /// The text with other numbers and signs, in another order.
    pub fn shuffled_text(mut self, seed: u64) -> String {
        self.shuffle(&mut Rng::with_seed(seed));
        self.text()
    }

    /// Returns the new literal of each variable.
    fn shuffle(&mut self, random: &mut Rng) -> Vec<i32> {
        let mut images: Vec<i32> =
            (1..=self.vars).map(|var| if random.bool() { var } else { -var }).collect();
        random.shuffle(&mut images);
        random.shuffle(&mut self.clauses);
        self.clauses
            .iter_mut()
            .flatten()
            .for_each(|lit| *lit = lit.signum() * images[lit.unsigned_abs() as usize - 1]);
        images
    }

    pub(super) fn fresh(&mut self, count: usize) -> Vec<i32> {
        self.vars += count as i32;
        (self.vars - count as i32 + 1..=self.vars).collect()
    }

    fn all_subsets(&mut self, lits: &[i32], most: usize) {
        for subset in
            (0..1u32 << lits.len()).filter(|subset| subset.count_ones() as usize == most + 1)
        {
            self.clause(
                lits.iter().zip(0..).filter(|(_, at)| subset >> at & 1 == 1).map(|(lit, _)| -lit),
            );
        }
    }

    /// Counts in unary along a tree, which `split` shapes.
    fn digits(&mut self, lits: &[i32], most: usize, split: fn(usize) -> usize) -> Vec<i32> {
        if lits.len() == 1 {
            return lits.to_vec();
        }
        let (left, right) = lits.split_at(split(lits.len()));
        let [left, right] = [left, right].map(|half| self.digits(half, most, split));
        let sum = self.fresh(lits.len().min(most));
        for (i, j) in (0..=left.len()).flat_map(|i| (0..=right.len()).map(move |j| (i, j))) {
            let digit = |digits: &[i32], count: usize| digits.get(count.checked_sub(1)?).copied();
            if (1..=most + 1).contains(&(i + j)) {
                let premises = [digit(&left, i), digit(&right, j)].into_iter().flatten();
                self.clause(premises.map(|lit| -lit).chain(digit(&sum, i + j)));
            }
        }
        sum
    }
}

/// A matching, a flow, a colouring, a problem on domains, a system of parities or a symmetric
/// formula, on few enough variables for brute force. It may be damaged, and may be quantified.
pub fn structured_formula(seed: u64) -> Formula {
    spoiled(&[assignment, balance, colouring, binary_problem, parities, symmetric], seed)
}

/// Likewise, a problem as a real encoder would write it.
pub fn encoded_formula(seed: u64) -> Formula {
    spoiled(&[super::counters::small_problem], seed)
}

fn spoiled(kinds: &[fn(&mut Encoder, &mut Rng)], seed: u64) -> Formula {
    let random = &mut Rng::with_seed(seed);
    let mut encoder = Encoder::default();
    kinds[random.usize(..kinds.len())](&mut encoder, random);
    let own = encoder.vars;
    for _ in 0..random.usize(..5).saturating_sub(2) {
        let at = random.usize(..encoder.clauses.len());
        match random.u8(..4) {
            0 if encoder.clauses.len() > 1 => _ = encoder.clauses.swap_remove(at),
            1 => encoder.clauses[at][0] *= -1,
            2 => encoder.clauses[at].push(own + 1),
            _ => encoder.clause([(); 2].map(|()| literal(random, own))),
        }
    }
    // Variables that lie close together are mostly in one block, so that the structure survives.
    let mut formula = Formula { quantified: random.u8(..3) == 0, ..Formula::default() };
    encoder.vars = own + 2;
    if formula.quantified {
        encoder.clause([own + 1, literal(random, own), own + 2]);
        encoder.clause([-own - 1, -own - 2, literal(random, own)]);
    }
    let images = encoder.shuffle(random);
    let mut order: Vec<i32> = (1..=own).collect();
    order.insert(if random.bool() { 0 } else { random.usize(..=order.len()) }, own + 1);
    let universal = random.i32(1..4 * own);
    for var in order.into_iter().chain([own + 2]).filter(|_| formula.quantified).collect::<Vec<_>>()
    {
        let quantifier = if var == own + 1 || var == universal {
            Quantifier::Forall
        } else {
            Quantifier::Exists
        };
        formula.bind(quantifier, Var::from_index(images[var as usize - 1].unsigned_abs() as usize));
    }
    for clause in &encoder.clauses {
        formula
            .add_clause(&clause.iter().filter_map(|&lit| Lit::from_dimacs(lit)).collect::<Vec<_>>())
            .unwrap();
    }
    formula
}

fn literal(random: &mut Rng, vars: i32) -> i32 {
    random.i32(1..=vars) * if random.bool() { 1 } else { -1 }
}

fn any_encoding(random: &mut Rng) -> Encoding {
    if random.bool() { Encoding::Pairs } else { Encoding::ALL[random.usize(..Encoding::ALL.len())] }
}

/// Pigeons that each fit some of the holes.
fn assignment(encoder: &mut Encoder, random: &mut Rng) {
    let (pigeons, holes, dense) = (random.usize(3..=4), random.usize(3..=4), random.bool());
    let mut columns = vec![Vec::new(); holes];
    for _ in 0..pigeons {
        let size = if dense { holes } else { random.usize(2..=holes) };
        let row = encoder.domains(1, size).remove(0);
        row.iter()
            .zip(random.choose_multiple(0..holes, size))
            .for_each(|(&lit, hole)| columns[hole].push(lit));
        if random.u8(..3) == 0 {
            encoder.at_most(&row, 1, Encoding::Pairs);
        }
    }
    for (at, column) in columns.iter().enumerate() {
        let encoding = if at < 2 { any_encoding(random) } else { Encoding::Pairs };
        encoder.at_most(column, 1, encoding);
    }
}

/// A matrix with lower bounds on its rows and upper bounds on its columns, some of them exact.
fn balance(encoder: &mut Encoder, random: &mut Rng) {
    let rows: Vec<Vec<i32>> = (0..random.usize(3..=4)).map(|_| encoder.fresh(4)).collect();
    let columns: Vec<Vec<i32>> =
        (0..4).map(|at| rows.iter().map(|row| row[at]).collect()).collect();
    let exact = random.u8(..3) == 0;
    for (lines, is_lower) in [(rows, true), (columns, false)] {
        for line in lines {
            let count = [1, 2, 2, 2, 2, 3][random.usize(..6)].min(line.len() - 1);
            if is_lower || exact {
                let negated: Vec<i32> = line.iter().map(|lit| -lit).collect();
                encoder.at_most(&negated, line.len() - count, Encoding::Pairs);
            }
            if !is_lower || exact {
                encoder.at_most(&line, count, Encoding::Pairs);
            }
        }
    }
}

fn colouring(encoder: &mut Encoder, random: &mut Rng) {
    let (vertices, colours) = [(4, 3), (5, 3), (6, 3), (4, 4)][random.usize(..4)];
    let pairs = (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b)));
    *encoder = Encoder::colouring(
        vertices,
        &pairs.filter(|_| random.u8(..4) > 0).collect::<Vec<_>>(),
        colours,
    );
    for vertex in (0..vertices as i32).filter(|_| random.u8(..4) == 0) {
        let values: Vec<i32> =
            (1..=colours as i32).map(|colour| vertex * colours as i32 + colour).collect();
        encoder.at_most(&values, 1, Encoding::Pairs);
    }
}

/// Random relations between pairs of domains, as conflicts or as supports.
pub fn binary_problem(encoder: &mut Encoder, random: &mut Rng) {
    let (count, size) = [(4, 3), (5, 3), (3, 4), (4, 4)][random.usize(..4)];
    let (rows, tightness, style) = (encoder.domains(count, size), random.u8(3..6), random.u8(..3));
    for (at, row) in rows.iter().enumerate() {
        if style > 0 {
            let encoding = if at == 0 { any_encoding(random) } else { Encoding::Pairs };
            encoder.at_most(row, 1, encoding);
        }
        for (other, &value) in
            rows[..at].iter().flat_map(|other| row.iter().map(move |value| (other, value)))
        {
            let (excluded, supports): (Vec<i32>, Vec<i32>) =
                other.iter().partition(|_| random.u8(..10) < tightness);
            match style {
                2 if !excluded.is_empty() => encoder.clause(supports.into_iter().chain([-value])),
                _ => excluded.into_iter().for_each(|rival| encoder.clause([-value, -rival])),
            }
        }
    }
}

fn parities(encoder: &mut Encoder, random: &mut Rng) {
    let vars = random.i32(5..=11);
    for _ in 0..random.i32(2..=vars + 1) {
        let size = random.usize(2..=5);
        let mut lits = random.choose_multiple(1..=vars, size);
        lits[0] *= if random.bool() { 1 } else { -1 };
        encoder.xor(&lits);
    }
}

/// Random clauses with all their images under a permutation of the literals.
fn symmetric(encoder: &mut Encoder, random: &mut Rng) {
    let (cycle, cycles, flips) = (random.i32(2..=4), random.i32(2..=3), random.u8(..3) == 0);
    let next = |lit: i32| match lit.abs() {
        var if var > cycle * cycles => lit,
        var if var % cycle > 0 => lit + lit.signum(),
        _ => (lit - lit.signum() * (cycle - 1)) * if flips { -1 } else { 1 },
    };
    for _ in 0..random.usize(3..=10) {
        let mut clause: Vec<i32> =
            (0..random.usize(2..=4)).map(|_| literal(random, cycle * cycles + 2)).collect();
        for _ in 0..cycle * (1 + i32::from(flips)) {
            encoder.clause(clause.clone());
            clause.iter_mut().for_each(|lit| *lit = next(*lit));
        }
    }
}
