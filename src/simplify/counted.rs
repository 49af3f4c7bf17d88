//! A run for a counter or a sampler: from the counting lines to a ledger, and back.

use super::{Hooks, Options, Purpose, Simplified, schedule, simplify_thawing};
use crate::count::Ledger;
use crate::error::{Error, Result};
use crate::formula::{Formula, HashSet, Var, Verdict};
use crate::store::{Freeze, Frozen};

/// Also gives the ledger, whose factor is the count if no clause is left.
pub fn simplify_counted(
    mut formula: Formula,
    options: &Options,
    hooks: Hooks<'_>,
) -> Result<(Simplified, Ledger)> {
    let is_counter = options.purpose == Purpose::Counter;
    if hooks.proof.is_some() {
        return Err(Error::invalid(
            "a proof cannot speak of counts, so there is none for a counter or a sampler",
        ));
    } else if is_counter && options.map {
        return Err(Error::invalid(
            "a counter's output keeps no models, so it has no map; a sampler's does",
        ));
    }
    let kept = match &options.freeze {
        Freeze::Nothing => Vec::new(),
        Freeze::All => (1..=formula.own_var_count()).filter_map(Var::new).collect(),
        Freeze::Vars(vars) => {
            Frozen::ensure_possible(&formula, vars, "frozen").map(|()| vars.clone())?
        }
    };
    let mut ledger = Ledger::open(&mut formula, kept.into_iter())?;
    if options.to_the_end {
        ledger.keep_nothing()?;
    }
    // The variables that join the links of an XOR line are counted too, so they are frozen as the user's are.
    let auxiliary = std::mem::take(&mut formula.auxiliary);
    let own = formula.var_count - auxiliary;
    let inner = Options { freeze: Freeze::Vars(ledger.frozen()), compact: true, ..options.clone() };
    let mut numbers = Vec::new();
    let schedule = |runner: &mut super::Runner, frozen: &mut Frozen| {
        schedule::counter::run(runner, &mut ledger);
        let store = runner.store();
        let occurring: HashSet<Var> =
            store.vars().map(|var| store.name(var.lit(true)).var()).collect();
        if is_counter {
            ledger.sum_out_free(|var| occurring.contains(&var));
        }
        *frozen = Frozen::Listed(ledger.frozen());
        numbers = ledger.frozen().into_iter().chain(occurring).collect();
        numbers.sort_unstable();
        numbers.dedup();
    };
    let mut simplified = simplify_thawing(schedule, formula, &inner, hooks)?;
    if simplified.verdict == Verdict::True && ledger.has_zero_factor() {
        // Weights can cancel, so a part whose count is 0 may or may not have had a model.
        (simplified.verdict, simplified.stats.verdict) = (Verdict::Unknown, Verdict::Unknown);
    }
    if !options.to_the_end {
        let number =
            |var: Var| Var::from_index(1 + numbers.binary_search(&var).expect("it is frozen"));
        ledger.write(&mut simplified.formula, number, !is_counter)?;
    }
    if let Some(map) = &mut simplified.map {
        map.output_size = (simplified.formula.var_count, simplified.formula.clauses.len() as u64);
        map.block = Vec::from_iter((own > 0).then_some(1..=own));
    }
    Ok((simplified, ledger))
}
