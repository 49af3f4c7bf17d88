//! A formula as the extraction of its circuit takes it.

use crate::formula::{Block, Clauses, Level, Lit, Var};

/// Clauses with no repeated variable, and the place of each variable in the prefix.
pub struct Problem {
    pub clauses: Clauses,
    pub levels: Vec<Level>,
    /// The positions of the clauses of each literal, end to end, and where each literal's start.
    occurrences: Vec<u32>,
    starts: Vec<u32>,
}

impl Problem {
    /// Variables that the prefix leaves out are existential and outermost.
    pub fn new<'a>(prefix: &[Block], given: impl Iterator<Item = &'a [Lit]>) -> Problem {
        let (mut clauses, mut clause) = (Clauses::default(), Vec::new());
        for lits in given {
            lits.clone_into(&mut clause);
            clause.sort_unstable();
            clause.dedup();
            if clause.is_sorted_by(|a, b| a.var() < b.var()) {
                clauses.push(&clause);
            }
        }
        let bound = prefix.iter().flat_map(|block| block.vars.iter().copied());
        let last = clauses.lits.iter().map(|lit| lit.var()).chain(bound).max();
        let mut levels = vec![Level::OUTERMOST; 1 + last.map_or(0, Var::index)];
        let mut level = Level::OUTERMOST;
        for block in prefix {
            level = level.first_with(block.quantifier);
            block.vars.iter().for_each(|var| levels[var.index()] = level);
        }
        // Each literal's end, which becomes its start as its list is filled from the back.
        let mut starts = vec![0; 2 * levels.len() + 1];
        clauses.lits.iter().for_each(|lit| starts[lit.index()] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut occurrences = vec![0; clauses.lits.len()];
        for (at, clause) in clauses.iter().enumerate().rev() {
            for lit in clause {
                starts[lit.index()] -= 1;
                occurrences[starts[lit.index()] as usize] = at as u32;
            }
        }
        Problem { clauses, levels, occurrences, starts }
    }

    pub fn clause(&self, at: u32) -> &[Lit] {
        self.clauses.get(at as usize)
    }

    /// The positions of the clauses that hold the literal.
    pub fn holding(&self, lit: Lit) -> &[u32] {
        &self.occurrences[self.starts[lit.index()] as usize..self.starts[lit.index() + 1] as usize]
    }

    /// The variables that occur.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        let occurs =
            |var: &Var| [true, false].iter().any(|&v| !self.holding(var.lit(v)).is_empty());
        (1..self.levels.len()).map(Var::from_index).filter(occurs)
    }

    pub fn is_universal(&self, var: Var) -> bool {
        self.levels[var.index()].is_universal()
    }
}
