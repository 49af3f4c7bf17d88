//! Reads a strategy off a proof, and has other proofs made where that gives a large one or none.

use std::fs::File;
use std::io::{self, Seek, Write};

use super::builder::{Builder, Port};
use crate::budget::Limits;
use crate::certify::ProofFormat;
use crate::check::{clausal, universals};
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::aiger::Aiger;
use crate::formula::{Formula, HashMap, HashSet, Var, Verdict};
use crate::simplify::{Hooks, Options, Pass, Passes, simplify_with};

pub struct Reader<'a> {
    formula: &'a Formula,
    truth: bool,
    universals: HashSet<Var>,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
    limits: &'a Limits,
}

impl<'a> Reader<'a> {
    pub fn new(
        formula: &'a Formula,
        names: Vec<(Var, String)>,
        truth: bool,
        limits: &'a Limits,
    ) -> Reader<'a> {
        let blocks = formula.prefix().iter().zip(1..);
        let blocks: HashMap<Var, usize> =
            blocks.flat_map(|(block, at)| block.vars.iter().map(move |&var| (var, at))).collect();
        let ports = names
            .into_iter()
            .map(|(var, name)| (var, name, blocks.get(&var).copied().unwrap_or(0)));
        let universals = universals(formula);
        let (inputs, outputs) = ports.partition(|port| universals.contains(&port.0) == truth);
        Reader { formula, truth, universals, inputs, outputs, limits }
    }

    /// The smallest strategy that is found. `rest` gives the run's options, with the time that is left.
    pub fn best(&self, proof: Source, rest: impl Fn() -> Options) -> Result<Option<Aiger>> {
        let (first, tunables) = (self.read(proof)?, self.limits.tunables());
        let size = |circuit: &Aiger| circuit.gates.len();
        if first.as_ref().is_some_and(|circuit| size(circuit) <= self.outputs.len()) {
            return Ok(first);
        }
        // Abstraction on the input's circuit builds its moves from that circuit's wires.
        let alone = Options { passes: Passes::none().with(Pass::Refine), ..rest() };
        let best =
            first.into_iter().chain(self.race(alone, tunables.functions_smaller)?).min_by_key(size);
        if best.is_some() {
            return Ok(best);
        }
        let options = rest();
        let passes = options.passes.with(Pass::Refine).without(Pass::Expand);
        self.race(Options { passes, ..options }, tunables.functions_race)
    }

    /// The strategy of a run in which nothing is expanded, and abstraction has so many units of steps.
    fn race(&self, mut options: Options, units: usize) -> Result<Option<Aiger>> {
        let tunables = &mut options.tunables;
        (tunables.refine_expansion, tunables.refine_long, tunables.refine_long_shallow) =
            (0, units, units);
        (tunables.refine_literals, options.effort) = (usize::MAX, options.effort.max(1.0));
        let mut formula = self.formula.clone();
        formula.counting = Default::default();
        let (simplified, proof) = keeping_proof(None, |proof, format| {
            simplify_with(formula, &options, Hooks::default().proof(proof, format))
        })?;
        assert_ne!(simplified.verdict, Verdict::from(!self.truth), "two runs disagree");
        if simplified.verdict == Verdict::Unknown { Ok(None) } else { self.read(proof) }
    }

    /// Gives nothing if the proof has no strategy in it, or a limit is met.
    fn read(&self, proof: Source) -> Result<Option<Aiger>> {
        let repairs = clausal::repairs(self.formula, proof, self.truth, self.limits)?;
        Ok(repairs.and_then(|repairs| {
            let vars = self.formula.clauses.lits.iter().map(|lit| lit.var());
            let losers = vars.filter(|var| self.universals.contains(var) == self.truth);
            let builder = Builder::new(
                &repairs,
                (!self.truth).then_some(&self.universals),
                &self.inputs,
                losers,
            );
            builder.finish(&self.inputs, &self.outputs, self.limits)
        }))
    }
}

/// Gives `work` a temporary file for its proof, and hands that back. The caller may want a copy.
pub fn keeping_proof<T>(
    theirs: Option<(&mut dyn Write, ProofFormat)>,
    work: impl FnOnce(&mut dyn Write, ProofFormat) -> Result<T>,
) -> Result<(T, Source)> {
    let scratch = |error| Error::io(std::env::temp_dir().display(), error);
    let format = theirs.as_ref().map_or(ProofFormat::Text, |&(_, format)| format);
    let mut proof = Tee {
        file: tempfile::tempfile().map_err(scratch)?,
        theirs: theirs.map(|(writer, _)| writer),
    };
    let outcome = work(&mut proof, format)?;
    proof.file.rewind().map_err(scratch)?;
    Ok((outcome, Source::from_reader("the proof behind the functions", proof.file)))
}

/// Keeps a copy of a proof that the caller may want too.
struct Tee<'a> {
    file: File,
    theirs: Option<&'a mut dyn Write>,
}

impl Write for Tee<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes)?;
        self.theirs.as_mut().map_or(Ok(()), |theirs| theirs.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.theirs.as_mut().map_or(Ok(()), |theirs| theirs.flush())
    }
}
