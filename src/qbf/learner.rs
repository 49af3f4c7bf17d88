//! Guesses a player's strategy from the moves that won so far (M. Janota, "QFUN: towards machine
//! learning in QBF").
//!
//! A winning move answers one position, and some games need exponentially many. A function of the
//! outer variables can answer them all. Any function is safe to try, so a guess only has to be
//! cheap and often right: a wire that the formula already has, or a small decision tree.

use crate::budget::{Budget, cost};
use crate::circuit::{Circuit, Values};
use crate::formula::{FALSE, HashMap, Lit, TRUE, Var};

/// The values of a wire in the latest samples, one to a bit.
type Column = u64;

/// The samples before the first guess. The gaps double until they are as long as a column.
const FIRST_GAP: u32 = 8;
/// The steps for all the decision trees of one guess.
const TREE_STEPS: usize = 2_000_000;

pub struct Learner {
    /// The outer variables and gates that a guess may use, each after its inputs.
    features: Vec<Var>,
    /// The outer variables, and the player's own, each with its column.
    outer: Vec<(Var, Column)>,
    own: Vec<(Var, Column)>,
    guesses: Vec<Lit>,
    samples: u32,
    due: u32,
}

impl Learner {
    /// A learner for the player who sets `block` and wants `goal` true.
    pub fn new(circuit: &mut Circuit, block: &[Var], goal: Lit) -> Learner {
        let level = circuit.level(block[0].lit(true));
        let mut features = circuit.cone(&[goal]);
        features.retain(|var| circuit.level(var.lit(true)) < level);
        let outer = features.iter().filter(|&&var| !circuit.is_gate(var));
        Learner {
            outer: outer.map(|&var| (var, 0)).collect(),
            own: block.iter().map(|&var| (var, 0)).collect(),
            features,
            guesses: vec![FALSE; block.len()],
            samples: 0,
            due: FIRST_GAP,
        }
    }

    /// Notes a move that won. From time to time gives a wire for each variable of the block.
    pub fn observe(
        &mut self,
        circuit: &mut Circuit,
        values: &Values,
        budget: &mut Budget,
    ) -> Option<Vec<(Var, Lit)>> {
        for (var, column) in self.outer.iter_mut().chain(&mut self.own) {
            *column = *column << 1 | Column::from(values.lit(*var).is_positive());
        }
        budget.spend(self.outer.len() + self.own.len());
        self.samples += 1;
        if self.samples < self.due {
            return None;
        }
        self.due += self.samples.min(Column::BITS);
        self.revise(circuit, budget);
        Some(self.own.iter().map(|&(var, _)| var).zip(self.guesses.iter().copied()).collect())
    }

    /// Keeps each guess that still fits the samples, and replaces the others.
    fn revise(&mut self, circuit: &mut Circuit, budget: &mut Budget) {
        let rows = Column::MAX >> Column::BITS.saturating_sub(self.samples);
        let mut columns: HashMap<Var, Column> = self.outer.iter().copied().collect();
        columns.insert(TRUE.var(), rows);
        let column = |columns: &HashMap<Var, Column>, wire: Lit| {
            columns[&wire.var()] ^ if wire.is_positive() { 0 } else { rows }
        };
        for gate in self.features.iter().copied().chain(circuit.cone(&self.guesses)) {
            let inputs = circuit.inputs(gate).iter().map(|&input| column(&columns, input));
            if let Some(all) = inputs.reduce(|all, input| all & input) {
                columns.insert(gate, all);
            }
        }
        // Where several wires fit, the simplest is the oldest.
        let mut fitting: HashMap<Column, Lit> = HashMap::default();
        for var in [TRUE.var()].iter().chain(&self.features) {
            for wire in [var.lit(true), var.lit(false)] {
                fitting.entry(column(&columns, wire)).or_insert(wire);
            }
        }
        budget.spend(2 * cost::LOOK_UP * columns.len());
        let mut tree = Tree { splits: &self.outer, steps_left: TREE_STEPS };
        for (&(_, wanted), guess) in self.own.iter().zip(&mut self.guesses) {
            if column(&columns, *guess) != wanted {
                let fit = fitting.get(&wanted).copied();
                *guess = fit.unwrap_or_else(|| tree.grow(circuit, wanted, rows));
            }
        }
        budget.spend(TREE_STEPS - tree.steps_left);
    }
}

struct Tree<'a> {
    splits: &'a [(Var, Column)],
    steps_left: usize,
}

impl Tree<'_> {
    /// A wire that has the wanted values in these rows, or in most of them.
    fn grow(&mut self, circuit: &mut Circuit, wanted: Column, rows: Column) -> Lit {
        // Gini's impurity of the rows, times their number, in fixed point.
        let impurity = |rows: Column| {
            let (ones, zeros) = ((rows & wanted).count_ones(), (rows & !wanted).count_ones());
            ((ones * zeros) << 10) / (ones + zeros).max(1)
        };
        let majority =
            if 2 * (rows & wanted).count_ones() > rows.count_ones() { TRUE } else { FALSE };
        if impurity(rows) == 0 || self.steps_left < self.splits.len() {
            return majority;
        }
        self.steps_left -= self.splits.len();
        let proper =
            self.splits.iter().filter(|(_, column)| rows & column != 0 && rows & !column != 0);
        let best =
            proper.min_by_key(|(_, column)| impurity(rows & column) + impurity(rows & !column));
        let Some(&(var, column)) = best else { return majority };
        let then = self.grow(circuit, wanted, rows & column);
        let otherwise = self.grow(circuit, wanted, rows & !column);
        circuit.choose(var.lit(true), then, otherwise)
    }
}
