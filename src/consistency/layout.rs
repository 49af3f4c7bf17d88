//! Puts judgements at locations, adds the flows between them, and trims the result.

use super::meter::Meter;
use crate::error::Result;
use crate::formula::HashMap;
use crate::qcsp::proof::{Claim, Form, Judgement, Proof, Rule};
use crate::qcsp::{Instance, Location, Sentence, Variable};

pub struct Layout<'a> {
    sentence: &'a Sentence,
    meter: &'a Meter<'a>,
    proof: Proof,
    /// The copy of a judgement that has flowed to a location.
    flowed: HashMap<(usize, Location), usize>,
}

impl<'a> Layout<'a> {
    pub fn new(instance: &'a Instance, form: Form, meter: &'a Meter<'a>) -> Layout<'a> {
        let proof = Proof { form, judgements: Vec::new() };
        Layout { sentence: &instance.sentence, meter, proof, flowed: HashMap::default() }
    }

    pub fn judgement(&self, step: usize) -> &Judgement {
        &self.proof.judgements[step]
    }

    pub fn push(&mut self, rule: Rule, location: Location, claim: Claim) -> Result<usize> {
        let values = match &claim {
            Claim::Constraint(table) => table.scope().len() * (table.listed().0.len() + 2),
            Claim::Clause(clause) => 2 * clause.len(),
        };
        self.meter.charge("the proof", 2 * size_of::<Judgement>() + 4 * values)?;
        self.proof.judgements.push(Judgement { rule, location, claim });
        Ok(self.proof.judgements.len() - 1)
    }

    /// Flows two judgements to one location where all their variables are free, if there is one.
    pub fn bring_together(&mut self, steps: [usize; 2]) -> Result<Option<(Location, [usize; 2])>> {
        let scope = steps.map(|step| self.judgement(step).claim.scope()).concat();
        let Some(home) = self.sentence.home(scope.iter().copied()) else { return Ok(None) };
        let fits = |&location: &Location| scope.iter().all(|&v| self.sentence.is_free(v, location));
        let location =
            steps.map(|step| self.judgement(step).location).into_iter().find(fits).unwrap_or(home);
        Ok(Some((location, [self.flow(steps[0], location)?, self.flow(steps[1], location)?])))
    }

    /// Flows a judgement to the child of the quantifier of `variable`, if that is its innermost.
    pub fn bring_under(&mut self, step: usize, variable: Variable) -> Result<Option<usize>> {
        let is_innermost = self.judgement(step).claim.scope().last() == Some(&variable);
        is_innermost
            .then(|| self.flow(step, self.sentence.binding(variable).location + 1))
            .transpose()
    }

    fn flow(&mut self, step: usize, to: Location) -> Result<usize> {
        let Judgement { location: from, claim, .. } = self.judgement(step);
        if let Some(&copy) = self.flowed.get(&(step, to)).or((*from == to).then_some(&step)) {
            return Ok(copy);
        }
        let (from, claim) = (*from, claim.clone());
        let rule = if self.sentence.encloses(to, from) {
            Rule::Up(step)
        } else if self.sentence.encloses(from, to) {
            Rule::Down(step)
        } else {
            let home = self.sentence.home(claim.scope().into_iter()).unwrap_or_default();
            Rule::Down(self.flow(step, home)?)
        };
        let copy = self.push(rule, to, claim)?;
        self.flowed.insert((step, to), copy);
        Ok(copy)
    }

    /// The proof of the judgement `last`, with only the steps that it uses.
    pub fn finish(self, last: usize) -> Proof {
        let Proof { form, mut judgements } = self.proof;
        judgements.truncate(last + 1);
        let mut used = vec![false; last + 1];
        used[last] = true;
        for (step, judgement) in judgements.iter_mut().enumerate().rev() {
            if used[step] {
                judgement.rule.premises_mut().for_each(|premise| used[*premise] = true);
            }
        }
        let mut numbers = vec![0; last + 1];
        let mut kept = Vec::new();
        for (step, mut judgement) in
            judgements.into_iter().enumerate().filter(|&(step, _)| used[step])
        {
            judgement.rule.premises_mut().for_each(|premise| *premise = numbers[*premise]);
            numbers[step] = kept.len();
            kept.push(judgement);
        }
        Proof { form, judgements: kept }
    }
}
