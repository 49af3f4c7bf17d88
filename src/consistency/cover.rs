//! Projective k-consistency (H. Chen and V. Dalmau, "Beyond hypertree width"): Definition 18, the
//! rule of Section 5 for quantifiers, and the self-reduction of Theorem 21.
//!
//! Each k-union has a table, held as a decision diagram so that wide atoms stay small. Two tables
//! agree when both agree with a third, on the set where they meet, which spares comparing all pairs.
//! A sentence that is not prenex is read with the prefix of [`Sentence::prefix`].
//!
//! [`Sentence::prefix`]: crate::qcsp::Sentence::prefix

use std::collections::VecDeque;

use super::meter::Meter;
use super::plan::Plan;
use super::trie::Trie;
use super::unions::Unions;
use super::{Finding, Options, Trace};
use crate::diagram::{Diagrams, Edge, MOST_STEPS, WIDEST};
use crate::error::{Error, Result};
use crate::qcsp::encode::code;
use crate::qcsp::{Assignment, Constraint, Instance, Value, Variable};

/// The bytes of a store of diagrams, for each byte that it asks for when its hash table grows.
const DIAGRAM_BYTES: f64 = 4.0 / 3.0;

/// A diagram, and the step of the plan that derives it.
#[derive(Clone, Copy)]
struct Table {
    edge: Edge,
    step: Option<usize>,
}

const FULL: Table = Table { edge: Edge::TRUE, step: None };

struct Cover<'a> {
    instance: &'a Instance,
    meter: &'a Meter<'a>,
    unions: &'a Unions,
    diagrams: Diagrams<'a>,
    bit_starts: Vec<u32>,
    /// For each variable, the position of its block in the prefix.
    levels: Vec<usize>,
    tables: Vec<Table>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    /// The tables as they were before the value being tried, if one is.
    undo: Option<Vec<(usize, Table)>>,
    plan: Option<Plan>,
}

/// Why the tables could not be made to agree.
enum Halt {
    Empty(Option<usize>),
    Failed(Error),
}

pub fn run(instance: &Instance, options: &Options, meter: &Meter) -> Result<Finding> {
    let count = instance.sentence.variables().len();
    let unions = Unions::new(&instance.scopes(), count, options.k, meter)?;
    let bit_starts = instance.bit_starts();
    let bits = |set: &Vec<Variable>| {
        set.iter().map(|v| bit_starts[v.index() + 1] - bit_starts[v.index()]).sum()
    };
    if unions.sets.iter().any(|set| u32::max(bits(set), set.len() as u32) as usize > WIDEST) {
        return Err(Error::limit(format!(
            "a table of cover would have more than {WIDEST} variables or bits"
        )));
    }
    let mut levels = vec![0; count];
    for (level, (_, block)) in instance.sentence.prefix().iter().enumerate() {
        block.iter().for_each(|variable| levels[variable.index()] = level);
    }
    let may_grow = |bytes: usize| meter.has_room(DIAGRAM_BYTES * bytes as f64);
    let mut cover = Cover {
        instance,
        meter,
        unions: &unions,
        diagrams: Diagrams::new(bit_starts[count] as usize, u64::MAX, meter.limits)
            .growing_if(may_grow),
        bit_starts,
        levels,
        tables: vec![FULL; unions.sets.len()],
        queue: VecDeque::new(),
        queued: vec![false; unions.sets.len()],
        undo: None,
        plan: options.proof.map(|_| Plan::default()),
    };
    match cover.load().and_then(|()| cover.propagate()) {
        Ok(()) => {}
        Err(Halt::Failed(error)) => return Err(error),
        Err(Halt::Empty(step)) => {
            let trace = cover.plan.zip(step).map(|(plan, step)| Trace::Plan(plan.ending_in(step)));
            return Ok(Finding::Inconsistent { trace, counter_move: Vec::new() });
        }
    }
    cover.plan = None;
    let nogoods = if options.tighten { cover.nogoods()? } else { Vec::new() };
    let model = if instance.sentence.is_existential() { cover.self_reduce()? } else { None };
    Ok(Finding::Consistent { model, nogoods })
}

impl Cover<'_> {
    fn load(&mut self) -> Result<(), Halt> {
        for (location, atom) in self.instance.constraints() {
            let step = self.plan.as_mut().map(|plan| plan.atom(location, atom.scope().to_vec()));
            let edge = self.diagram(&atom).ok_or_else(|| self.gave_up())?;
            match self.unions.position(atom.scope()) {
                Some(set) => self.narrow(set, Table { edge, step })?,
                None if atom.is_empty() => return Err(Halt::Empty(step)),
                None => {}
            }
        }
        Ok(())
    }

    fn diagram(&mut self, atom: &Constraint) -> Option<Edge> {
        let (tuples, forbidden) = atom.listed();
        let unlisted = tuples.iter().try_fold(Edge::TRUE, |unlisted, tuple| {
            let other = !self.cube(atom.scope(), tuple);
            self.diagrams.and(unlisted, other)
        })?;
        Some(if forbidden { unlisted } else { !unlisted })
    }

    fn cube(&mut self, variables: &[Variable], values: &[Value]) -> Edge {
        let differs = variables.iter().zip(values).rev().flat_map(|(&variable, &value)| {
            let start = self.bit_starts[variable.index()];
            code(value, self.instance.size(variable))
                .rev()
                .map(move |(bit, set)| (start + bit, !set))
        });
        !self.diagrams.clause(differs)
    }

    fn bits(&self, variables: impl Iterator<Item = Variable>) -> Vec<u32> {
        variables.flat_map(|v| self.bit_starts[v.index()]..self.bit_starts[v.index() + 1]).collect()
    }

    fn gave_up(&self) -> Halt {
        Halt::Failed(if let Err(stopped) = self.meter.go_on() {
            stopped
        } else if self.diagrams.budget.spent() >= MOST_STEPS {
            Error::limit("the tables of cover took more than 2^30 steps")
        } else {
            self.meter.overflow("the tables of cover")
        })
    }

    fn propagate(&mut self) -> Result<(), Halt> {
        let unions = self.unions;
        while let Some(set) = self.queue.pop_front() {
            self.meter.go_on().map_err(Halt::Failed)?;
            self.queued[set] = false;
            if let Some(parts) = unions.parts.get(set) {
                self.play_universals(set)?;
                for &part in parts {
                    let kept = &unions.sets[part as usize];
                    self.derive(
                        set,
                        part as usize,
                        |variable| kept.binary_search(&variable).is_ok(),
                        &[],
                    )?;
                }
            }
            for &whole in &unions.wholes[set] {
                self.narrow(whole as usize, self.tables[set])?;
            }
        }
        Ok(())
    }

    /// Section 5: the part of a tuple outside a universal block must go with all values of the
    /// universal variables from that block on.
    fn play_universals(&mut self, set: usize) -> Result<(), Halt> {
        let (unions, sentence) = (self.unions, &self.instance.sentence);
        let mut universals: Vec<Variable> =
            unions.sets[set].iter().copied().filter(|&v| sentence.is_universal(v)).collect();
        while let Some(level) =
            universals.iter().map(|variable| self.levels[variable.index()]).min()
        {
            let stays = |&v: &Variable| self.levels[v.index()] < level || sentence.is_universal(v);
            let kept: Vec<Variable> = unions.sets[set].iter().copied().filter(stays).collect();
            self.derive(set, set, |variable| kept.binary_search(&variable).is_ok(), &universals)?;
            universals.retain(|variable| self.levels[variable.index()] > level);
        }
        Ok(())
    }

    /// Narrows the table `to` by the table `from`, projected and then rid of some universals.
    fn derive(
        &mut self,
        from: usize,
        to: usize,
        keep: impl Fn(Variable) -> bool,
        universals: &[Variable],
    ) -> Result<(), Halt> {
        let Table { edge, step } = self.tables[from];
        let dropped =
            self.bits(self.unions.sets[from].iter().copied().filter(|&variable| !keep(variable)));
        let all = self.bits(universals.iter().copied());
        let projected = self.diagrams.and_exists(edge, Edge::TRUE, &dropped);
        let edge = projected
            .and_then(|edge| self.diagrams.forall(edge, &all))
            .ok_or_else(|| self.gave_up())?;
        self.narrow_by(to, edge, |plan| {
            let projected = plan.project(step?, keep);
            Some(
                universals
                    .iter()
                    .rev()
                    .fold(projected, |step, &variable| plan.forall(step, variable)),
            )
        })
    }

    fn narrow(&mut self, set: usize, by: Table) -> Result<(), Halt> {
        self.narrow_by(set, by.edge, |_| by.step)
    }

    /// Joins a diagram into a table. `note` gives the diagram's step, if that changes anything.
    fn narrow_by(
        &mut self,
        set: usize,
        by: Edge,
        note: impl FnOnce(&mut Plan) -> Option<usize>,
    ) -> Result<(), Halt> {
        let before = self.tables[set];
        let edge = self.diagrams.and(before.edge, by).ok_or_else(|| self.gave_up())?;
        if edge == before.edge {
            return Ok(());
        }
        let mut step = None;
        if let Some(plan) = &mut self.plan {
            let bytes = plan.bytes();
            step = note(plan).map(|new| {
                before.step.filter(|_| edge != by).map_or(new, |old| plan.join(old, new))
            });
            self.meter.charge("the proof", plan.bytes() - bytes).map_err(Halt::Failed)?;
        }
        if edge == Edge::FALSE {
            return Err(Halt::Empty(step));
        }
        self.tables[set] = Table { edge, step };
        self.undo.iter_mut().for_each(|undo| undo.push((set, before)));
        if !std::mem::replace(&mut self.queued[set], true) {
            self.queue.push_back(set);
        }
        Ok(())
    }

    /// Theorem 21: fixes each variable to its first value that leaves the tables consistent.
    fn self_reduce(&mut self) -> Result<Option<Assignment>> {
        let mut homes = vec![None; self.levels.len()];
        for (set, variables) in
            self.unions.sets.iter().enumerate().take(self.unions.parts.len()).rev()
        {
            variables.iter().for_each(|variable| homes[variable.index()] = Some(set));
        }
        let mut model = Assignment::new();
        for (variable, home) in self.instance.sentence.variables().zip(homes) {
            let mut values = 0..self.instance.size(variable);
            loop {
                let Some(value) = values.next() else { return Ok(None) };
                if home.map_or(Ok(true), |set| self.try_value(set, variable, value))? {
                    model.push((variable, value));
                    break;
                }
            }
        }
        Ok(Some(model))
    }

    fn try_value(&mut self, set: usize, variable: Variable, value: Value) -> Result<bool> {
        self.undo = Some(Vec::new());
        let edge = self.cube(&[variable], &[value]);
        match self.narrow(set, Table { edge, step: None }).and_then(|()| self.propagate()) {
            Ok(()) => Ok(true),
            Err(Halt::Failed(error)) => Err(error),
            Err(Halt::Empty(_)) => {
                self.queue.drain(..).for_each(|set| self.queued[set] = false);
                self.undo
                    .take()
                    .into_iter()
                    .flatten()
                    .rev()
                    .for_each(|(set, table)| self.tables[set] = table);
                Ok(false)
            }
        }
    }

    /// Nogoods that forbid what the tables do and the atoms do not, none holding another.
    fn nogoods(&mut self) -> Result<Vec<Assignment>> {
        // What the atoms on each set say.
        let mut said = vec![Edge::TRUE; self.tables.len()];
        let meter = self.meter;
        let too_large = || meter.overflow("the tightened instance");
        for (_, atom) in self.instance.constraints() {
            if let Some(set) = self.unions.position(atom.scope()) {
                let edge = self.diagram(&atom).ok_or_else(too_large)?;
                said[set] = self.diagrams.and(said[set], edge).ok_or_else(too_large)?;
            }
        }
        let mut sets: Vec<usize> = (0..self.tables.len()).collect();
        sets.sort_by_key(|&set| self.unions.sets[set].len());
        let (mut known, mut nogoods) = (Trie::default(), Vec::new());
        for set in sets {
            let with_part = |all, part: usize| self.diagrams.and(all, self.tables[part].edge);
            let said =
                self.unions.inside(set).try_fold(said[set], with_part).ok_or_else(too_large)?;
            self.for_each_difference(set, said, |nogood| {
                if known.find_inside(&nogood, None).is_none() {
                    let bytes = known.insert(&nogood, nogoods.len()) + 48 + 8 * nogood.len();
                    nogoods.push(nogood);
                    self.meter.charge("the tightened instance", bytes)?;
                }
                Ok(())
            })?;
        }
        let minimal = |(label, nogood): &(usize, Assignment)| {
            known.find_inside(nogood, Some(*label)).is_none()
        };
        Ok(nogoods.into_iter().enumerate().filter(minimal).map(|(_, nogood)| nogood).collect())
    }

    /// Visits nogoods of a table that cover what it forbids and `said` does not.
    fn for_each_difference(
        &self,
        set: usize,
        said: Edge,
        mut visit: impl FnMut(Assignment) -> Result<()>,
    ) -> Result<()> {
        let mut pending = vec![([self.tables[set].edge, said], 0, Assignment::new())];
        while let Some((edges @ [table, said], column, values)) = pending.pop() {
            if table == said {
                continue;
            } else if table == Edge::FALSE {
                visit(values)?;
                continue;
            }
            let variable = self.unions.sets[set][column];
            let (start, size) = (self.bit_starts[variable.index()], self.instance.size(variable));
            if self.diagrams.top(table).min(self.diagrams.top(said))
                >= self.bit_starts[variable.index() + 1]
            {
                pending.push((edges, column + 1, values));
                continue;
            }
            for value in 0..size {
                let follow =
                    |edge, (bit, set)| self.diagrams.branches(edge, start + bit)[usize::from(set)];
                let below = edges.map(|edge| code(value, size).fold(edge, follow));
                pending.push((below, column + 1, [&values[..], &[(variable, value)]].concat()));
            }
        }
        Ok(())
    }
}
