//! The k-unions of a hypergraph (Definition 3 of H. Chen and V. Dalmau, "Beyond hypertree width"),
//! and the sets in which they meet.
//!
//! A union across connected components is left out, since its table is the product of its parts'.
//! Within a component, a union of edges that do not touch is needed all the same: a cycle of five
//! edges has coverwidth 2 only by way of such a union.

use super::meter::{Meter, choices};
use crate::error::Result;
use crate::formula::{HashMap, HashSet};
use crate::qcsp::Variable;

/// About the bytes for one set, apart from its variables and links.
const SET_BYTES: usize = 200;
const LINK_BYTES: usize = 12;

type Set = Vec<Variable>;

#[derive(Default)]
pub struct Unions {
    /// The k-unions, and then the other sets in which two of them meet.
    pub sets: Vec<Set>,
    /// For each k-union, the smaller sets in which it meets another.
    pub parts: Vec<Vec<u32>>,
    /// For each set, the k-unions of which it is a part.
    pub wholes: Vec<Vec<u32>>,
    positions: HashMap<Set, u32>,
}

impl Unions {
    pub fn new(edges: &[Set], variables: usize, k: usize, meter: &Meter) -> Result<Unions> {
        let mut edges: Vec<&Set> = edges.iter().filter(|edge| !edge.is_empty()).collect();
        edges.sort_unstable();
        edges.dedup();
        let mut incident = vec![Vec::new(); variables];
        for (position, edge) in edges.iter().enumerate() {
            edge.iter().for_each(|variable| incident[variable.index()].push(position));
        }
        let components = components(&edges, &incident);
        let what = format!("the tables of cover for k = {k}");
        let estimate: f64 = components.iter().map(|component| estimate(component, k)).sum();
        if !meter.has_room(estimate) {
            return Err(meter.refusal(&what, "about", estimate));
        }
        let mut unions = Unions::default();
        for component in &components {
            for union in unions_of(component, k, meter)? {
                unions.intern(union, &what, meter)?;
            }
        }
        for whole in 0..unions.sets.len() {
            meter.go_on()?;
            let mut traces: HashMap<usize, Set> = HashMap::default();
            for &variable in &unions.sets[whole] {
                incident[variable.index()]
                    .iter()
                    .for_each(|&edge| traces.entry(edge).or_default().push(variable));
            }
            let mut traces: Vec<&Set> = traces.values().collect();
            traces.sort_unstable();
            traces.dedup();
            let mut parts = Vec::new();
            for part in unions_of(&traces, k, meter)? {
                let part = unions.intern(part, &what, meter)?;
                if part as usize != whole {
                    parts.push(part);
                    unions.wholes[part as usize].push(whole as u32);
                }
            }
            if !meter.take(LINK_BYTES * parts.len()) {
                let done = (whole + 1) as f64;
                let links: usize = parts.len() + unions.parts.iter().map(Vec::len).sum::<usize>();
                let left = (unions.sets.len() as f64 - done) * (LINK_BYTES * links) as f64 / done;
                return Err(meter.refusal(&what, "up to", left));
            }
            unions.parts.push(parts);
        }
        Ok(unions)
    }

    /// The position of a set that is an edge, or any other of the sets.
    pub fn position(&self, set: &[Variable]) -> Option<usize> {
        self.positions.get(set).map(|&position| position as usize)
    }

    /// Smaller sets inside this one, among them all the edges that are.
    pub fn inside(&self, set: usize) -> impl Iterator<Item = usize> {
        let whole = if set < self.parts.len() { set } else { self.wholes[set][0] as usize };
        let is_member = move |variable| self.sets[set].binary_search(variable).is_ok();
        let parts = self.parts[whole].iter().map(|&part| part as usize);
        parts.filter(move |&part| part != set && self.sets[part].iter().all(is_member))
    }

    fn intern(&mut self, set: Set, what: &str, meter: &Meter) -> Result<u32> {
        if let Some(&position) = self.positions.get(&set) {
            return Ok(position);
        }
        meter.charge(what, SET_BYTES + 8 * set.len())?;
        let position = self.sets.len() as u32;
        self.positions.insert(set.clone(), position);
        self.sets.push(set);
        self.wholes.push(Vec::new());
        Ok(position)
    }
}

fn components<'a>(edges: &[&'a Set], incident: &[Vec<usize>]) -> Vec<Vec<&'a Set>> {
    let (mut taken, mut reached) = (vec![false; edges.len()], vec![false; incident.len()]);
    let mut components = Vec::new();
    for first in 0..edges.len() {
        let (mut component, mut pending) = (Vec::new(), vec![first]);
        while let Some(edge) = pending.pop() {
            if !std::mem::replace(&mut taken[edge], true) {
                component.push(edges[edge]);
                let fresh = edges[edge]
                    .iter()
                    .filter(|v| !std::mem::replace(&mut reached[v.index()], true));
                pending.extend(fresh.flat_map(|variable| &incident[variable.index()]));
            }
        }
        components.extend((!component.is_empty()).then_some(component));
    }
    components
}

/// About the bytes for the k-unions of a component and their links.
fn estimate(edges: &[&Set], k: usize) -> f64 {
    let variables = edges.iter().copied().flatten().collect::<HashSet<_>>().len();
    let mean = edges.iter().map(|edge| edge.len()).sum::<usize>().div_ceil(edges.len());
    let size = variables.min(k.saturating_mul(mean));
    let count = choices(edges.len(), k, 1.0).min(choices(variables, variables, 1.0));
    // In a large component a union meets an edge in each of its variables, at the least.
    let links = choices(size.min(edges.len()), k, 1.0).min(count);
    count * ((SET_BYTES + 8 * size) as f64 + LINK_BYTES as f64 * links)
}

/// The distinct unions of 1 to `k` of these distinct sets.
fn unions_of(sets: &[&Set], k: usize, meter: &Meter) -> Result<Vec<Set>> {
    let mut unions: Vec<Set> = sets.iter().map(|&set| set.clone()).collect();
    if k == 1 {
        return Ok(unions);
    }
    let mut seen: HashSet<Set> = unions.iter().cloned().collect();
    let (mut newest, mut union, mut bytes) = (0..unions.len(), Set::new(), 0.0);
    for _ in 1..k {
        for position in newest.clone() {
            meter.go_on()?;
            for &set in sets {
                union.clone_from(&unions[position]);
                union.extend(set);
                union.sort_unstable();
                union.dedup();
                if !seen.contains(&union) {
                    bytes += (SET_BYTES / 2 + 8 * union.len()) as f64;
                    seen.insert(union.clone());
                    unions.push(union.clone());
                }
            }
            if !meter.has_room(bytes) {
                return Err(meter.refusal(
                    &format!("the tables of cover for k = {k}"),
                    "at least",
                    bytes,
                ));
            }
        }
        newest = newest.end..unions.len();
        if newest.is_empty() {
            break;
        }
    }
    Ok(unions)
}
