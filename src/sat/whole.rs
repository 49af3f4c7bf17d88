//! Solves a CNF formula in one go, until it is decided or the caller asks to stop.

use std::cell::{Cell, RefCell};
use std::io::{self, Write};

use varisat::ExtendFormula;

use super::{LemmaStream, MustStop, Solver, Workload};
use crate::budget::{Budget, Limits};
use crate::certify::{Proof, ProofFormat};
use crate::error::{Error, Result};
use crate::formula::{Answer, Clauses, Lit, Var, Verdict};

/// Which embedded solver takes a whole formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Cadical,
    Varisat,
}

/// The clauses loaded between two looks at the limits.
pub(super) const CLAUSES_PER_POLL: usize = 1 << 16;

/// Solves clauses whose variables are numbered without large gaps. The verdict is unknown if a limit
/// ended the search. For a false verdict, `proof` has been given a refutation in binary DRAT.
pub fn whole(
    clauses: &Clauses,
    engine: Engine,
    proof: Option<&mut dyn Write>,
    limits: &Limits,
) -> Result<Answer> {
    let answer = match engine {
        Engine::Cadical => with_cadical(clauses, proof, limits),
        Engine::Varisat => with_varisat(clauses, proof, &|| limits.reached()),
    };
    Ok(answer?.unwrap_or(Answer::new(Verdict::Unknown, Vec::new())))
}

fn load(clauses: &Clauses, stop: MustStop, mut add: impl FnMut(&[Lit])) -> bool {
    clauses.iter().enumerate().all(|(count, clause)| {
        add(clause);
        !count.is_multiple_of(CLAUSES_PER_POLL) || !stop()
    })
}

fn with_cadical(
    clauses: &Clauses,
    sink: Option<&mut dyn Write>,
    limits: &Limits,
) -> Result<Option<Answer>> {
    let lemmas = LemmaStream::default();
    let mut solver = Solver::new(Workload::LongCall, sink.is_some().then_some(&lemmas));
    if !load(clauses, &|| limits.reached(), |clause| solver.add_clause(clause)) {
        return Ok(None);
    }
    let proof = sink.map(|sink| RefCell::new(Proof::new(sink, ProofFormat::Binary)));
    // The lemmas are written out whenever the solver asks whether to stop, so few are ever held.
    let fails_to_write = || {
        let Some(mut proof) = proof.as_ref().map(RefCell::borrow_mut) else { return false };
        for (lemma, is_learnt) in lemmas.take().steps() {
            let lits = lemma.iter().copied();
            if is_learnt { proof.add(lits) } else { proof.delete(lits) }
        }
        proof.has_failed()
    };
    let truth = solver.solve(&[], &mut Budget::unbounded(limits).unless(&fails_to_write));
    fails_to_write();
    if let Some(mut proof) = proof.map(RefCell::into_inner) {
        if truth == Some(false) {
            proof.add([]);
        }
        proof.finish().map_err(|error| Error::io("the solver's proof", error))?;
    }
    let Some(truth) = truth else { return Ok(None) };
    let last = clauses.lits.iter().map(|lit| lit.var().index()).max().filter(|_| truth);
    let vars = (1..=last.unwrap_or(0)).map(Var::from_index);
    let model = vars.map(|var| var.lit(solver.holds(var.lit(true))));
    Ok(Some(Answer::new(truth.into(), model.collect())))
}

/// varisat cannot be interrupted, but it ends its search when its proof cannot be written. So it
/// always writes one, to a file that fails once the caller asks to stop.
struct Tripwire<'a, 'w> {
    sink: Option<&'w mut dyn Write>,
    stop: MustStop<'a>,
    tripped: &'a Cell<bool>,
}

impl Write for Tripwire<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if (self.stop)() {
            self.tripped.set(true);
            return Err(io::Error::other("stopped"));
        }
        self.sink.as_mut().map_or(Ok(bytes.len()), |sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.as_mut().map_or(Ok(()), |sink| sink.flush())
    }
}

fn with_varisat(
    clauses: &Clauses,
    sink: Option<&mut dyn Write>,
    stop: MustStop,
) -> Result<Option<Answer>> {
    let tripped = Cell::new(false);
    let mut solver = varisat::Solver::new();
    solver
        .write_proof(Tripwire { sink, stop, tripped: &tripped }, varisat::ProofFormat::BinaryDrat);
    let export = |lit: &Lit| varisat::Lit::from_index(lit.var().index() - 1, lit.is_positive());
    let import = |lit: varisat::Lit| Var::from_index(lit.index() + 1).lit(lit.is_positive());
    let mut lits = Vec::new();
    let add = |clause: &[Lit]| {
        lits.clear();
        lits.extend(clause.iter().map(export));
        solver.add_clause(&lits);
    };
    if !load(clauses, stop, add) {
        return Ok(None);
    }
    let answer = solver.solve().and_then(|truth| {
        let model = solver.model().unwrap_or_default().into_iter().map(import).collect();
        solver.close_proof().map(|()| Answer::new(truth.into(), model))
    });
    match answer {
        _ if tripped.get() => Ok(None),
        Ok(answer) => Ok(Some(answer)),
        Err(error) => Err(Error::Solver(format!("varisat: {error}"))),
    }
}
