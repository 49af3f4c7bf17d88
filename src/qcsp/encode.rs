//! From a sentence over finite sorts to a prenex formula in clauses.
//!
//! A variable with d values takes ⌈log₂ d⌉ bits, and the codes of its values form a complete prefix
//! code. Every setting of the bits therefore means a value, so the bits of a universal variable
//! need no guard, and a forbidden tuple is one clause.

use std::collections::hash_map::Entry;
use std::ops::Range;

use super::{Guard, Instance, Location, Meaning, RelationId, Value, Variable};
use crate::error::{Error, Result};
use crate::formula::{Formula, HashMap, Lit, Stated, Var};

/// The most literals and clauses that an encoding may have together.
const MAX_SIZE: usize = 1 << 26;
/// About what a variable takes once it is loaded for simplifying. A short text can bind very many.
const BYTES_PER_BIT: usize = 100;

/// The number of bits for a domain of this size.
pub fn bit_count(size: Value) -> u32 {
    size.next_power_of_two().trailing_zeros()
}

/// The leading bits that mean `value`. The first few values leave the last bit open.
pub fn code(value: Value, size: Value) -> impl DoubleEndedIterator<Item = (u32, bool)> {
    let short = size.next_power_of_two() - size;
    let (word, length) =
        if value < short { (value, bit_count(size) - 1) } else { (value + short, bit_count(size)) };
    (0..length).map(move |bit| (bit, word >> (length - 1 - bit) & 1 == 1))
}

/// The value that the bits mean.
pub fn decode(size: Value, bit: impl Fn(u32) -> bool) -> Value {
    let short = size.next_power_of_two() - size;
    let word = (0..bit_count(size)).fold(0, |word, at| word << 1 | Value::from(bit(at)));
    if word / 2 < short { word / 2 } else { word - short }
}

impl Instance {
    /// For each variable the position of its first bit, from 0, and then the number of all bits.
    pub fn bit_starts(&self) -> Vec<u32> {
        let mut starts = vec![0];
        for variable in self.sentence.variables() {
            starts.push(starts[variable.index()] + bit_count(self.size(variable)));
        }
        starts
    }

    /// An equivalent QBF, in which the bit at position `p` is variable `p + 1`.
    pub fn to_formula(&self) -> Result<Formula> {
        self.to_formula_within(&mut Guard::default())
    }

    /// Like [`Instance::to_formula`], under the limits of a run.
    pub(crate) fn to_formula_within(&self, guard: &mut Guard) -> Result<Formula> {
        self.require_finite("a translation to clauses")?;
        let formula = Formula::with_prefix([])?;
        let mut encoder = Encoder { instance: self, starts: self.bit_starts(), formula, guard };
        encoder.bind_bits()?;
        // A large table may have few clauses, so it is gone through once for each shape of atom:
        // the relation, and the place of each argument in the scope.
        let mut first_of_shape: HashMap<(RelationId, Vec<usize>), Encoded> = HashMap::default();
        for (location, relation, arguments) in self.sentence.atoms() {
            encoder.guard.spend(1 + arguments.len())?;
            let Meaning::Listed { tuples, .. } = &self.structure.relation(relation).meaning else {
                unreachable!("the built-in relations are on infinite sorts")
            };
            if tuples.len() <= 1 {
                encoder.atom(location)?;
                continue;
            }
            let scope = self.scope(location);
            let places = arguments.iter().map(|v| scope.partition_point(|other| other < v));
            match first_of_shape.entry((relation, places.collect())) {
                Entry::Occupied(first) => encoder.copy(first.get(), &scope)?,
                Entry::Vacant(entry) => {
                    let values = tuples.len() * arguments.len();
                    encoder.guard.spend(values)?;
                    encoder.guard.reserve_for_table(tuples.len(), values)?;
                    let start = encoder.formula.clauses.len();
                    encoder.atom(location)?;
                    entry.insert(Encoded { scope, clauses: start..encoder.formula.clauses.len() });
                }
            }
        }
        let bits = encoder.formula.var_count as usize;
        encoder.guard.reserve(encoder.formula.bytes_to_load() + BYTES_PER_BIT * bits)?;
        Ok(encoder.formula)
    }
}

/// The variables of an atom, and the positions of its clauses.
struct Encoded {
    scope: Vec<Variable>,
    clauses: Range<usize>,
}

/// Stored proofs start from these clauses, so they and their order must not change.
struct Encoder<'a> {
    instance: &'a Instance,
    starts: Vec<u32>,
    formula: Formula,
    guard: &'a mut Guard,
}

impl Encoder<'_> {
    fn first_bit(&self, variable: Variable) -> usize {
        self.starts[variable.index()] as usize + 1
    }

    fn bind_bits(&mut self) -> Result<()> {
        for (quantifier, block) in self.instance.sentence.prefix() {
            for variable in block {
                let (size, first) = (self.instance.size(variable), self.first_bit(variable));
                let bits = first..first + bit_count(size) as usize;
                self.guard.spend(bits.len())?;
                bits.clone().for_each(|bit| self.formula.bind(quantifier, Var::from_index(bit)));
                let lits: Vec<Lit> = bits.map(|bit| Var::from_index(bit).lit(true)).collect();
                self.formula.stated.extend((lits.len() > 1).then_some(Stated::Bits { lits, size }));
            }
        }
        Ok(())
    }

    /// Adds a clause against each way to start a forbidden tuple.
    fn atom(&mut self, location: Location) -> Result<()> {
        let constraint = self.instance.constraint(location).expect("the sorts are finite");
        let mut clause: Vec<Lit> = Vec::new();
        constraint.forbidden_prefixes(|prefix| {
            self.guard.spend(prefix.len())?;
            clause.clear();
            for (&variable, &value) in constraint.scope().iter().zip(prefix) {
                let first = self.first_bit(variable);
                let bits = code(value, self.instance.size(variable));
                clause
                    .extend(bits.map(|(bit, set)| Var::from_index(first + bit as usize).lit(!set)));
            }
            self.add(&clause)
        })
    }

    /// Adds the clauses of an earlier atom again, on the variables of `scope`.
    fn copy(&mut self, earlier: &Encoded, scope: &[Variable]) -> Result<()> {
        let mut clause: Vec<Lit> = Vec::new();
        for position in earlier.clauses.clone() {
            clause.clear();
            clause.extend(self.formula.clauses.get(position).iter().map(|lit| {
                let number = lit.var().index();
                let place = earlier.scope.partition_point(|&v| self.first_bit(v) <= number) - 1;
                let bit = number - self.first_bit(earlier.scope[place]);
                Var::from_index(self.first_bit(scope[place]) + bit).lit(lit.is_positive())
            }));
            self.add(&clause)?;
        }
        Ok(())
    }

    fn add(&mut self, clause: &[Lit]) -> Result<()> {
        self.guard.spend(1 + clause.len())?;
        if self.formula.clauses.lits.len() + self.formula.clauses.len() > MAX_SIZE {
            return Err(Error::limit("the translation to clauses has more than 2^26 literals"));
        }
        self.formula.add_clause(clause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::qcsp::testing::instances;
    use crate::qcsp::testing::{Shape, truth};
    use crate::testing::{for_all, formulas, random_formula};

    #[test]
    fn every_setting_of_the_bits_means_exactly_one_value() {
        for size in 1..40 {
            for word in 0..1u32 << bit_count(size) {
                let bit = |at: u32| word >> at & 1 == 1;
                let fits = |&value: &Value| code(value, size).all(|(at, set)| bit(at) == set);
                assert_eq!((0..size).filter(fits).collect::<Vec<_>>(), [decode(size, bit)]);
            }
        }
    }

    /// The plain way, with no clause copied from an earlier atom.
    fn atom_by_atom(instance: &Instance) -> Formula {
        let (formula, guard) = (Formula::with_prefix([]).unwrap(), &mut Guard::default());
        let mut encoder = Encoder { instance, starts: instance.bit_starts(), formula, guard };
        encoder.bind_bits().unwrap();
        instance.sentence.atoms().for_each(|(location, ..)| encoder.atom(location).unwrap());
        encoder.formula
    }

    #[test]
    fn copied_clauses_are_those_that_the_atom_would_get() {
        let instance = crate::qcsp::testing::parse(
            "sort one = o sort s = a b c d e
             relation R(s, one, s, s) = (a, o, b, c) (e, o, e, e) (b, o, a, a)
             relation Q(s, s) = not (a, b) (c, c) (e, a)
             sentence exists i:one, x:s, j:one, y:s . forall z:s . exists k:one, w:s .
               R(x, j, y, z) & R(z, i, y, x) & R(y, k, z, z) & R(z, k, w, w) & R(w, i, z, y) &
               R(x, j, z, w) & Q(x, y) & Q(y, x) & Q(z, w) & Q(w, x) & Q(x, x) & Q(w, w)",
        );
        assert_eq!(instance.to_formula().unwrap(), atom_by_atom(&instance));
        for_all(500, instances(|seed| Shape::CSP.instance(seed)), |instance| {
            assert_eq!(instance.to_formula().unwrap(), atom_by_atom(&instance));
        });
    }

    #[test]
    fn translations_keep_the_truth_value_both_ways() {
        for_all(1500, instances(|seed| Shape::TREE.instance(seed)), |instance| {
            let formula = instance.to_formula().unwrap();
            assert_eq!(crate::testing::truth(&formula, &[]), truth(&instance));
        });
        for_all(300, formulas(random_formula), |formula| {
            let expected = crate::testing::truth(&formula, &[]);
            assert_eq!(truth(&Instance::from_formula(&formula)), expected);
            assert_eq!(truth(&Instance::from_miniscoped(&formula)), expected);
        });
    }
}
