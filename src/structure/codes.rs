//! Reads a block of Booleans as one variable: its values, and which of them each clause speaks against.

use super::blocks::Finder;
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashMap, Lit, Var};
use crate::store::{ClauseId, Database, FEWEST_VALUES};

/// The most values of a variable that is found in the clauses.
const MOST_VALUES: usize = 256;
/// After this many blocks of one shape, another of that shape is taken on trust.
const SAMPLE: usize = 4;

/// A variable in bits. Each value is a word: the literals that are all true just when the bits mean it.
pub struct Code {
    pub bits: Vec<Var>,
    pub words: Vec<Vec<Lit>>,
}

/// The clauses of a code's bits.
pub struct Uses {
    /// Those on the bits alone, which no value falsifies.
    pub inner: Vec<ClauseId>,
    /// The others, each with the values under which its literals on the bits are false.
    pub outer: Vec<(ClauseId, Vec<usize>)>,
}

/// The blocks of Booleans that are worth rewriting, if they are a fair part of the formula.
pub fn find(db: &Database, budget: &mut Budget) -> Vec<Code> {
    let (mut finder, mut codes) = (Finder::new(db), Vec::<Code>::new());
    let (mut is_taken, mut taken) = (vec![false; db.var_limit()], 0);
    let mut patience = Patience::for_looking(db.literal_count(), budget);
    for seed in db.vars() {
        if is_taken[seed.index()] || !finder.is_candidate(seed) {
            continue;
        }
        let Some(began) = patience.begin(budget) else { break };
        let found = [Finder::alike, Finder::close].into_iter().find_map(|guess| {
            let bits = guess(&mut finder, seed, budget)
                .filter(|bits| !bits.iter().any(|b| is_taken[b.index()]))?;
            let code = Code::of_bits(db, bits, budget)?;
            // Each rewriting halves the clauses of the next block, so it is cheaper to try that one then.
            let is_alike = |other: &Code| {
                (other.bits.len(), other.words.len()) == (code.bits.len(), code.words.len())
            };
            let is_usual = codes.len() >= SAMPLE && codes[..SAMPLE].iter().all(is_alike);
            (is_usual || code.is_worth_rewriting(db, budget)).then_some(code)
        });
        patience.end(began, found.is_some(), budget);
        found.iter().flat_map(|code| &code.bits).for_each(|bit| is_taken[bit.index()] = true);
        taken += found.as_ref().map_or(0, |code| code.bits.len());
        codes.extend(found);
    }
    if 100 * taken >= budget.tunables().values_share * db.var_count() { codes } else { Vec::new() }
}

impl Code {
    /// The code whose words are the models of the clauses on these bits alone, if those are few.
    fn of_bits(db: &Database, bits: Vec<Var>, budget: &mut Budget) -> Option<Code> {
        let mut words: Vec<Vec<Lit>> = vec![Vec::new()];
        // Each next bit is one that a clause ties to those before, so that a chain is followed.
        let mut left = bits.clone();
        let mut order: Vec<Var> = Vec::new();
        while !left.is_empty() {
            let closes = |bit: Var, id| {
                db.clause(id).iter().all(|l| l.var() == bit || order.contains(&l.var()))
            };
            let short = |bit: Var| db.clauses_of(bit).filter(|&id| db.len(id) <= order.len() + 1);
            let tied = left.iter().position(|&bit| short(bit).any(|id| closes(bit, id)));
            budget.spend(left.iter().map(|&bit| cost::select(db.var_occurrences(bit))).sum());
            let bit = left.remove(tied.unwrap_or(0));
            let closed: Vec<&[Lit]> =
                short(bit).filter(|&id| closes(bit, id)).map(|id| db.clause(id)).collect();
            let longer = words
                .iter()
                .flat_map(|word| [true, false].map(|value| [word, &[bit.lit(value)][..]].concat()));
            let fits = |word: &Vec<Lit>| {
                closed.iter().all(|clause| clause.iter().any(|lit| word.contains(lit)))
            };
            words = longer.filter(fits).collect();
            budget.spend(words.len() * (1 + closed.len()) * (1 + order.len()));
            (words.len() <= MOST_VALUES && !budget.is_exhausted()).then_some(())?;
            order.push(bit);
        }
        (words.len() > 1).then_some(Code { bits, words })
    }

    /// The clauses of existential bits, if each value settles the bits of each.
    pub fn uses(&self, db: &Database, budget: &mut Budget) -> Option<Uses> {
        let is_alike = |&bit: &Var| db.can_pivot(bit) && db.level(bit) == db.level(self.bits[0]);
        self.bits.iter().all(is_alike).then_some(())?;
        let mut ids: Vec<ClauseId> = self.bits.iter().flat_map(|&bit| db.clauses_of(bit)).collect();
        budget.spend(cost::select(ids.len()));
        ids.sort_unstable();
        ids.dedup();
        let mut uses = Uses { inner: Vec::new(), outer: Vec::new() };
        let mut known: HashMap<Vec<Lit>, Vec<usize>> = HashMap::default();
        for id in ids {
            let own: Vec<Lit> =
                db.clause(id).iter().copied().filter(|lit| self.has(*lit)).collect();
            budget.spend(2 * cost::LOOK_UP + db.len(id));
            if !known.contains_key(&own) {
                budget.spend(self.words.len() * self.bits.len());
                let is_open = |&at: &usize| !own.iter().any(|lit| self.words[at].contains(lit));
                let against: Vec<usize> = (0..self.words.len()).filter(is_open).collect();
                let is_settled =
                    |&at: &usize| own.iter().all(|&lit| self.words[at].contains(&!lit));
                (against.iter().all(is_settled) && !budget.is_exhausted()).then_some(())?;
                known.insert(own.clone(), against);
            }
            match &known[&own][..] {
                [] if own.len() == db.len(id) => uses.inner.push(id),
                against => uses.outer.push((id, against.to_vec())),
            }
        }
        Some(uses)
    }

    fn is_worth_rewriting(&self, db: &Database, budget: &mut Budget) -> bool {
        self.uses(db, budget).is_some_and(|uses| {
            self.as_function(db, &uses, budget).is_some()
                || self.is_worth_spelling(db, &uses, budget)
        })
    }

    fn has(&self, lit: Lit) -> bool {
        self.bits.contains(&lit.var())
    }

    pub fn rest(&self, clause: &[Lit]) -> Vec<Lit> {
        clause.iter().copied().filter(|&lit| !self.has(lit)).collect()
    }

    /// The values exclude each other in pairs, which must not outweigh the clauses that they serve.
    pub fn is_worth_spelling(&self, db: &Database, uses: &Uses, budget: &mut Budget) -> bool {
        let (size, clauses) = (self.words.len(), uses.outer.len());
        let written: usize = uses.outer.iter().map(|(_, against)| against.len()).sum();
        let pairs = size * size / 2;
        let steps = cost::LOOK_UP * (self.bits.len() * pairs + written);
        size >= FEWEST_VALUES
            && pairs <= budget.tunables().values_pairs * clauses
            && written <= clauses + clauses / 8
            && size <= db.spare_names()
            && budget.affords(steps, steps)
    }

    /// If the clauses with the same other literals always speak against the same values or against all the
    /// others: which values those are, and the clauses by their other literals.
    pub fn as_function(&self, db: &Database, uses: &Uses, budget: &mut Budget) -> Option<Sides> {
        let is_whole = self.words.iter().all(|word| word.len() == self.bits.len());
        (is_whole && self.words.len() <= u64::BITS as usize && db.spare_names() > 0)
            .then_some(())?;
        let (mut places, mut bundles): (HashMap<Vec<Lit>, usize>, Vec<Bundle>) = Default::default();
        for (id, against) in &uses.outer {
            budget.spend(3 * cost::LOOK_UP + 2 * db.len(*id));
            let at = *places.entry(self.rest(db.clause(*id))).or_insert(bundles.len());
            bundles.resize_with(bundles.len().max(at + 1), Bundle::default);
            bundles[at].ids.push(*id);
            bundles[at].against |= against.iter().map(|value| 1 << value).sum::<u64>();
        }
        let (all, first) = (u64::MAX >> (64 - self.words.len()), bundles.first()?.against);
        let is_sided = bundles.iter().all(|bundle| [first, all ^ first].contains(&bundle.against));
        (is_sided && first != 0 && first != all).then_some(Sides { first, bundles })
    }
}

/// Two kinds of value, with those of the first as bits of a word.
pub struct Sides {
    pub first: u64,
    pub bundles: Vec<Bundle>,
}

/// Clauses that differ only in their bits, and the values that they speak against together.
#[derive(Default)]
pub struct Bundle {
    pub ids: Vec<ClauseId>,
    pub against: u64,
}
