//! Sequential counters within a proof.

use crate::formula::{FALSE, HashMap, Lit, TRUE};
use crate::store::Derivation;

/// A sequential counter over a list of literals and constants. Its nodes are defined when first used.
pub struct Counter {
    /// The literals that are no constants.
    pub lits: Vec<Lit>,
    /// For each length of the list, the number of those and the number of `TRUE`s.
    prefixes: Vec<(usize, usize)>,
    nodes: HashMap<(u32, u32), Lit>,
}

impl Counter {
    pub fn new(list: Vec<Lit>) -> Counter {
        let lits = list.iter().copied().filter(|&lit| lit != TRUE && lit != FALSE).collect();
        let mut counter = Counter { lits, prefixes: Vec::new(), nodes: HashMap::default() };
        counter.respace(&list);
        counter
    }

    /// Takes another list with the same literals, and other constants between them.
    pub fn respace(&mut self, list: &[Lit]) {
        self.prefixes = vec![(0, 0)];
        for &lit in list {
            let (open, sure) = self.prefixes[self.prefixes.len() - 1];
            debug_assert!(lit == TRUE || lit == FALSE || lit == self.lits[open]);
            self.prefixes.push(match lit {
                TRUE => (open, sure + 1),
                FALSE => (open, sure),
                _ => (open + 1, sure),
            });
        }
    }

    /// The literal that says that at least `count` of the `first` in the list are true.
    pub fn at_least(&mut self, derivation: &mut Derivation, first: usize, count: usize) -> Lit {
        let (open, sure) = self.prefixes[first];
        self.node(derivation, open as u32, count.saturating_sub(sure) as u32)
    }

    fn node(&mut self, derivation: &mut Derivation, first: u32, count: u32) -> Lit {
        if count == 0 || count > first {
            return if count == 0 { TRUE } else { FALSE };
        }
        if let Some(&node) = self.nodes.get(&(first, count)) {
            return node;
        }
        let without = self.node(derivation, first - 1, count);
        let one_short = self.node(derivation, first - 1, count - 1);
        let node = derivation.or_and(without, one_short, self.lits[first as usize - 1]);
        self.nodes.insert((first, count), node);
        node
    }
}
