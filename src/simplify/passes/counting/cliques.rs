//! Networks from domains that must all differ, as the colours of a clique do. Each domain is a row, and each
//! colour a column.

use super::flow::{Line, Network};
use crate::budget::{Budget, Patience, cost};
use crate::formula::{HashSet, Lit};
use crate::structure::{Structure, literal, node};

/// Sets of domains that must all differ, and are at least as many as the values of one of them.
pub fn rival_cliques(structure: &Structure, budget: &mut Budget) -> Vec<Vec<u32>> {
    let rivals = structure.rivals(budget);
    let size = |domain: u32| structure.domains[domain as usize].values.len();
    let mut cliques = vec![budget.lend(budget.left() / 2, |budget| rivals.largest_clique(budget))];
    let is_crowded = |clique: &Vec<u32>| clique.iter().any(|&domain| size(domain) <= clique.len());
    // No clique is larger than that one, so it says whether any other is worth finding.
    if rivals.nodes().any(|domain| size(domain) <= cliques[0].len()) {
        let patience = &mut Patience::for_looking(rivals.edge_count(), budget);
        cliques.extend(
            budget.lend(budget.left() / 4, |b| rivals.cover(|_| Some(0), |_, _| true, patience, b)),
        );
    }
    cliques.retain(is_crowded);
    cliques
}

/// These domains as rows, with their values split into columns that exclude each other.
pub fn all_different(structure: &Structure, domains: &[u32], budget: &mut Budget) -> Network {
    let row =
        |&domain: &u32| Line { lits: structure.domains[domain as usize].values.clone(), count: 1 };
    let rows: Vec<Line> = domains.iter().map(row).collect();
    let mut free: HashSet<Lit> = rows.iter().flat_map(|row| &row.lits).copied().collect();
    let mut columns = Vec::new();
    for &first in rows.iter().flat_map(|row| &row.lits) {
        if !free.contains(&first) {
            continue;
        }
        let owner = |lit: Lit| structure.domains.owner(lit);
        let excluded = structure.exclusions.neighbours(node(first));
        budget.spend(cost::REWRITE * excluded.len());
        let is_candidate =
            |&other: &u32| free.contains(&literal(other)) && owner(literal(other)) != owner(first);
        let mut clique = vec![node(first)];
        structure.exclusions.grow(
            &mut clique,
            excluded.iter().copied().filter(is_candidate).collect(),
            budget,
        );
        let lits: Vec<Lit> = clique.into_iter().map(literal).collect();
        lits.iter().for_each(|lit| _ = free.remove(lit));
        columns.push(Line { lits, count: 1 });
    }
    Network::new(rows, columns)
}
