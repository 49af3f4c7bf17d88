//! The constraints that share out room or time.

use super::Reader;
use super::constraints::Posted;
use super::structure::{flag, start};
use super::tree::Element;
use crate::csp::Fault;
use crate::csp::globals::{Comparison, Condition, Task};
use crate::csp::terms::Term;

impl Reader<'_> {
    pub(super) fn no_overlap(&mut self, element: &Element) -> Posted {
        let boxes = if element.child("origins")?.text.trim_start().starts_with('(') {
            let (origins, lengths) =
                (self.matrix(element.child("origins")?)?, self.matrix(element.child("lengths")?)?);
            if (origins.len(), origins[0].len()) != (lengths.len(), lengths[0].len()) {
                return Err("the origins and the lengths differ in shape".into());
            }
            origins.iter().zip(&lengths).map(|(origin, lengths)| tasks(origin, lengths)).collect()
        } else {
            Vec::from_iter(self.tasks(element)?.into_iter().map(|task| vec![task]))
        };
        self.model.no_overlap(&boxes, flag(element, "zeroIgnored", true)?)
    }

    fn tasks(&mut self, element: &Element) -> Result<Vec<Task>, Fault> {
        let origins = self.list(element.child("origins")?)?;
        Ok(tasks(&origins, &self.list_beside(element, "lengths", origins.len())?))
    }

    pub(super) fn cumulative(&mut self, element: &Element) -> Posted {
        let (tasks, limit) = (self.tasks(element)?, self.condition(element.child("condition")?)?);
        if !matches!(limit, Condition::Compared(Comparison::Less | Comparison::AtMost, _)) {
            return Err("only the operators lt and le are supported".into());
        } else if element.optional("ends")?.is_some() {
            for (task, end) in tasks.iter().zip(self.list_beside(element, "ends", tasks.len())?) {
                self.model
                    .post_with(|terms| task.end(terms).and_then(|own| terms.equal(own, end)))?;
            }
        }
        let heights = self.list_beside(element, "heights", tasks.len())?;
        self.model.cumulative(&tasks, &heights, &limit)
    }

    pub(super) fn bin_packing(&mut self, element: &Element) -> Posted {
        let items = self.main_list(element)?;
        let sizes = self.list_beside(element, "sizes", items.len())?;
        let [_, _, rule] = &element.children[..] else {
            return Err("expected a list, sizes, and one rule for the bins".into());
        };
        let conditions = match &*rule.name {
            "condition" => {
                let condition = self.condition(rule)?;
                return self.model.values_of(&items)?.into_iter().try_for_each(|bin| {
                    let (load, is_used) = self.model.load(&items, &sizes, bin)?;
                    // A limit that an empty bin meets too needs no such excuse.
                    let zero = self.model.terms.constant(0);
                    self.model.post_with(|terms| {
                        let (fits, empty_fits) =
                            (condition.on(terms, load)?, condition.on(terms, zero)?);
                        if terms.as_constant(empty_fits) == Some(1) {
                            Ok(fits)
                        } else {
                            terms.implies(is_used, fits)
                        }
                    })
                });
            }
            "conditions" => self.conditions(rule)?,
            "limits" | "loads" => {
                let comparison =
                    if rule.name == "loads" { Comparison::Equal } else { Comparison::AtMost };
                self.list(rule)?
                    .into_iter()
                    .map(|term| Condition::Compared(comparison, term))
                    .collect()
            }
            _ => return Err("the rule for the bins comes last".into()),
        };
        let first = start(rule, "startIndex")?;
        items.iter().try_for_each(|&item| self.model.confine(item, first, conditions.len()))?;
        conditions.iter().zip(first..).try_for_each(|(condition, bin)| {
            let (load, _) = self.model.load(&items, &sizes, bin)?;
            self.model.post_condition(load, condition)
        })
    }

    pub(super) fn knapsack(&mut self, element: &Element) -> Posted {
        let list = self.main_list(element)?;
        let limits = element.all("limit").chain(element.all("condition")).map(|limit| match limit
            .text
            .contains('(')
        {
            true => self.condition(limit),
            false => Ok(Condition::Compared(Comparison::AtMost, self.single(limit)?)),
        });
        let limits: [Condition; 2] = limits
            .collect::<Result<Vec<_>, _>>()?
            .try_into()
            .map_err(|_| "expected a condition on the weights and one on the profits")?;
        limits.iter().zip(["weights", "profits"]).try_for_each(|(limit, factors)| {
            let sum = self.weighted(element, &list, factors)?;
            self.model.post_condition(sum, limit)
        })
    }
}

fn tasks(starts: &[Term], lengths: &[Term]) -> Vec<Task> {
    starts.iter().zip(lengths).map(|(&start, &length)| Task { start, length }).collect()
}
