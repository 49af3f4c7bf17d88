//! The encodings that real encoders write: of sums, of one variable in several, and of one circuit twice.

use fastrand::Rng;

use super::encodings::{Encoder, Encoding};
use crate::formula::HashMap;

/// A way to say that the true ones of some literals weigh at most so much.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counter {
    Sequential,
    Totalizer,
    Network,
    Modulo,
    /// The only one that takes weights. The others repeat no literal, and so count each once.
    Diagram,
}

impl Counter {
    pub const ALL: [Counter; 5] = [
        Counter::Sequential,
        Counter::Totalizer,
        Counter::Network,
        Counter::Modulo,
        Counter::Diagram,
    ];
}

/// Unary digits: the one at index `i` is forced once the number is more than `i`.
type Digits = Vec<i32>;

impl Encoder {
    /// Each item in some bin, and no bin over its capacity.
    pub fn bins(weights: &[usize], bins: usize, capacity: usize, counter: Counter) -> Encoder {
        let mut encoder = Encoder::default();
        let rows = encoder.domains(weights.len(), bins);
        for bin in 0..bins {
            let column: Vec<i32> = rows.iter().map(|row| row[bin]).collect();
            encoder.weighs_at_most(&column, weights, capacity, counter);
        }
        encoder
    }

    pub fn weighs_at_most(
        &mut self,
        lits: &[i32],
        weights: &[usize],
        most: usize,
        counter: Counter,
    ) {
        match counter {
            Counter::Sequential => self.at_most(lits, most, Encoding::Sequential),
            Counter::Totalizer => self.at_most(lits, most, Encoding::Totalizer),
            Counter::Network => {
                let sorted = self.sorted(lits);
                sorted.get(most).into_iter().for_each(|&digit| self.clause([-digit]));
            }
            Counter::Modulo => {
                let [ones, twos] = self.modulo_two(lits);
                twos.get(most / 2).into_iter().for_each(|&digit| self.clause([-digit]));
                if most.is_multiple_of(2) && most / 2 <= twos.len() {
                    self.clause(
                        at_least(&twos, most / 2).map(|lit| -lit).into_iter().chain([-ones[0]]),
                    );
                }
            }
            Counter::Diagram => {
                let root = self.node(lits, weights, most, &mut HashMap::default());
                root.into_iter().for_each(|root| self.clause([root]));
            }
        }
    }

    /// Sorts by rounds of comparators on every other pair of neighbours.
    fn sorted(&mut self, lits: &[i32]) -> Digits {
        let mut wires = lits.to_vec();
        for at in (0..lits.len()).flat_map(|round| (round % 2..lits.len() - 1).step_by(2)) {
            let ([a, b], outputs) = ([wires[at], wires[at + 1]], self.fresh(2));
            [vec![-a, outputs[0]], vec![-b, outputs[0]], vec![-a, -b, outputs[1]]]
                .into_iter()
                .for_each(|clause| self.clause(clause));
            wires[at..at + 2].copy_from_slice(&outputs);
        }
        wires
    }

    /// The count as a remainder and a number of pairs. The carry between them makes it not Horn.
    fn modulo_two(&mut self, lits: &[i32]) -> [Digits; 2] {
        if lits.len() == 1 {
            return [lits.to_vec(), Vec::new()];
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        let [[a, left], [b, right]] = [left, right].map(|half| self.modulo_two(half));
        let (ones, carry, twos) = (self.fresh(1), self.fresh(1)[0], self.fresh(lits.len() / 2));
        [a[0], b[0]].into_iter().for_each(|one| self.clause([-one, ones[0], carry]));
        self.clause([-a[0], -b[0], carry]);
        for (i, j) in (0..=left.len()).flat_map(|i| (0..=right.len()).map(move |j| (i, j))) {
            for carried in (0..2).filter(|carried| i + j + carried > 0) {
                let given =
                    [at_least(&left, i), at_least(&right, j), (carried == 1).then_some(carry)];
                self.clause(
                    given
                        .into_iter()
                        .flatten()
                        .map(|lit| -lit)
                        .chain(at_least(&twos, i + j + carried)),
                );
            }
        }
        [ones, twos]
    }

    /// A variable that implies the bound on these literals, unless that always holds.
    fn node(
        &mut self,
        lits: &[i32],
        weights: &[usize],
        most: usize,
        known: &mut HashMap<(usize, usize), i32>,
    ) -> Option<i32> {
        (weights.iter().sum::<usize>() > most).then_some(())?;
        if let Some(&node) = known.get(&(lits.len(), most)) {
            return Some(node);
        }
        let node = self.fresh(1)[0];
        known.insert((lits.len(), most), node);
        if let Some(without) = self.node(&lits[1..], &weights[1..], most, known) {
            self.clause([-node, without]);
        }
        match most
            .checked_sub(weights[0])
            .map(|rest| self.node(&lits[1..], &weights[1..], rest, known))
        {
            None => self.clause([-node, -lits[0]]),
            Some(Some(with)) => self.clause([-node, -lits[0], with]),
            Some(None) => {}
        }
        Some(node)
    }

    /// Puts a function of fresh variables in the place of each variable. Bit `r` of the table is its value
    /// on the row `r`.
    pub fn substituted(&self, inputs: usize, table: u32) -> Encoder {
        let against = |lit: i32| {
            let first = (lit.abs() - 1) * inputs as i32 + 1;
            let rows = (0..1 << inputs).filter(move |row| (table >> row & 1 == 1) != (lit > 0));
            rows.map(move |row| {
                Vec::from_iter(
                    (0..inputs as i32).map(|at| (first + at) * (1 - 2 * (row >> at & 1))),
                )
            })
        };
        let mut encoder = Encoder::default();
        for clause in &self.clauses {
            let times = |parts: Vec<Vec<i32>>, &lit: &i32| {
                parts
                    .iter()
                    .flat_map(|part| against(lit).map(move |row| [&part[..], &row].concat()))
                    .collect()
            };
            clause
                .iter()
                .fold(vec![Vec::new()], times)
                .into_iter()
                .for_each(|clause| encoder.clause(clause));
        }
        encoder
    }

    /// Variables that must differ along the edges, each in a log encoding or in an order encoding.
    pub fn coded_colouring(
        vertices: usize,
        edges: &[(usize, usize)],
        colours: usize,
        is_log: bool,
    ) -> Encoder {
        let mut encoder = Encoder::default();
        let width = if is_log { colours.next_power_of_two().ilog2() as usize } else { colours - 1 };
        let bits: Vec<Vec<i32>> = (0..vertices).map(|_| encoder.fresh(width)).collect();
        let is_not = |vertex: usize, colour: usize| -> Vec<i32> {
            let bits = &bits[vertex];
            match is_log {
                true => (0..width)
                    .map(|at| if colour >> at & 1 == 1 { -bits[at] } else { bits[at] })
                    .collect(),
                false => at_least(bits, colour)
                    .map(|lit| -lit)
                    .into_iter()
                    .chain(bits.get(colour).copied())
                    .collect(),
            }
        };
        for (vertex, own) in bits.iter().enumerate() {
            match is_log {
                true => {
                    (colours..1 << width).for_each(|unused| encoder.clause(is_not(vertex, unused)))
                }
                false => own.windows(2).for_each(|pair| encoder.clause([pair[0], -pair[1]])),
            }
        }
        for &(a, b) in edges {
            (0..colours)
                .for_each(|colour| encoder.clause([is_not(a, colour), is_not(b, colour)].concat()));
        }
        encoder
    }

    /// A fresh variable that is this function of the inputs, with a clause for each row.
    pub fn gate(&mut self, inputs: &[i32], function: impl Fn(u32) -> bool) -> i32 {
        let output = self.fresh(1)[0];
        for row in 0..1 << inputs.len() {
            let lits = inputs
                .iter()
                .enumerate()
                .map(|(at, &lit)| if row >> at & 1 == 1 { -lit } else { lit });
            self.clause(lits.chain([if function(row) { output } else { -output }]));
        }
        output
    }

    /// Says that two adders differ, one of full adders and one of gates with two inputs.
    pub fn adder_miter(width: usize) -> Encoder {
        let mut encoder = Encoder::default();
        let (a, b, carry) = (encoder.fresh(width), encoder.fresh(width), encoder.fresh(1)[0]);
        let (is_odd, mut carries, mut differences) =
            (|row: u32| row.count_ones() % 2 == 1, [carry; 2], Vec::new());
        for (&a, &b) in a.iter().zip(&b) {
            let whole = encoder.gate(&[a, b, carries[0]], is_odd);
            let half = encoder.gate(&[a, b], is_odd);
            let in_halves = encoder.gate(&[half, carries[1]], is_odd);
            let both = [[a, b], [half, carries[1]]].map(|pair| encoder.gate(&pair, |row| row == 3));
            carries = [
                encoder.gate(&[a, b, carries[0]], |row| row.count_ones() > 1),
                encoder.gate(&both, |row| row > 0),
            ];
            differences.push(encoder.gate(&[whole, in_halves], is_odd));
        }
        encoder.clause(differences);
        encoder
    }
}

/// The digit that is forced by this number, which 0 does not have.
fn at_least(digits: &[i32], number: usize) -> Option<i32> {
    digits.get(number.checked_sub(1)?).copied()
}

/// One of these problems, on few enough variables for brute force.
pub fn small_problem(encoder: &mut Encoder, random: &mut Rng) {
    *encoder = match random.u8(..6) {
        0..3 => {
            let counter = Counter::ALL[random.usize(..Counter::ALL.len())];
            let is_weighted = counter == Counter::Diagram && random.bool();
            let items = if is_weighted { 6 } else { random.usize(4..=5) };
            let weights: Vec<usize> =
                (0..items).map(|_| random.usize(1..=1 + usize::from(is_weighted))).collect();
            let half = weights.iter().sum::<usize>() / 2;
            Encoder::bins(&weights, 2, half - random.usize(..2).min(half - 1), counter)
        }
        3 => {
            let mut plain = Encoder::default();
            for _ in 0..random.usize(8..16) {
                let vars = random.choose_multiple(1..=5, 2);
                plain.clause(vars.into_iter().map(|var| if random.bool() { var } else { -var }));
            }
            let (inputs, table) = [(2, 0b0110), (2, 0b1110), (3, 0b1110_1000)][random.usize(..3)];
            plain.substituted(inputs, table)
        }
        4 => {
            let pairs = (0..5).flat_map(|a| (0..a).map(move |b| (a, b)));
            let edges: Vec<_> = pairs.filter(|_| random.u8(..8) > 0).collect();
            Encoder::coded_colouring(5, &edges, random.usize(3..=4), random.bool())
        }
        _ => Encoder::adder_miter(random.usize(1..=2)),
    };
}
