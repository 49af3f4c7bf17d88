//! Writes small counts out on their own literals, with a clause for each subset that is too large. That
//! form is the only one with all the symmetries of the count.

use crate::budget::Budget;
use crate::formula::{HashSet, Var};
use crate::simplify::passes::eliminate;
use crate::store::{Database, Store};
use crate::structure::binomial;
use crate::tunables::Tunables;

pub fn any_to_unfold(db: &Database, tunables: &Tunables) -> bool {
    !private_variables(db, tunables).is_empty()
}

pub fn unfold(store: &mut Store, budget: &mut Budget) {
    for private in private_variables(store, budget.tunables()) {
        eliminate::at_any_price(store, &private, budget);
    }
}

/// Those of each encoded count, or of none if together the counts would be too long.
fn private_variables(db: &Database, tunables: &Tunables) -> Vec<Vec<Var>> {
    let sums: Vec<_> =
        db.constraints().filter_map(|known| Some((known.sum()?, known.scope()))).collect();
    let counted: HashSet<Var> =
        sums.iter().flat_map(|(sum, _)| &sum.terms).map(|t| t.0.var()).collect();
    let (mut lists, mut literals) = (Vec::new(), 0u64);
    for (sum, scope) in sums.iter().filter(|(sum, _)| sum.total() == sum.terms.len() as i64) {
        let length = (sum.slack() + 1).clamp(0, sum.total()) as usize;
        let is_private = |var: &Var| {
            let mut ids = db.clauses_of(*var).peekable();
            let is_inside =
                |id| db.clause(id).iter().all(|lit| scope.binary_search(&lit.var()).is_ok());
            !counted.contains(var) && ids.peek().is_some() && ids.all(is_inside)
        };
        let private: Vec<Var> = scope.iter().copied().filter(is_private).collect();
        if !private.is_empty() {
            literals = literals
                .saturating_add(binomial(sum.terms.len(), length).saturating_mul(length as u64));
            lists.push(private);
        }
    }
    if literals <= tunables.symmetry_literals as u64 { lists } else { Vec::new() }
}
