//! Flows from rows to columns, and the sets of rows that have too little room, or just enough.

use crate::budget::{Budget, cost};
use crate::formula::{HashMap, Lit};

/// Some literals, and how many of them must be true in a row, or may be in a column.
#[derive(Clone, Debug)]
pub struct Line {
    pub lits: Vec<Lit>,
    pub count: usize,
}

/// No literal is in two rows, or in two columns. Every literal of a row is in a column, and no two of
/// them in the same one. Each line propagates as a [`Cardinality`](crate::structure::Cardinality) does.
#[derive(Debug)]
pub struct Network {
    pub rows: Vec<Line>,
    pub columns: Vec<Line>,
    /// The row of each literal that has one.
    pub row_of: HashMap<Lit, usize>,
}

impl Network {
    /// Leaving a literal out of a column is sound, and so is giving it a column of its own. That is
    /// done here wherever the lines do not fit.
    pub fn new(rows: Vec<Line>, mut columns: Vec<Line>) -> Network {
        let places = rows
            .iter()
            .enumerate()
            .flat_map(|(at, row)| row.lits.iter().map(move |&lit| (lit, at)));
        let row_of: HashMap<Lit, usize> = places.collect();
        debug_assert_eq!(row_of.len(), rows.iter().map(|row| row.lits.len()).sum::<usize>());
        let mut homeless = row_of.clone();
        let mut last_column = vec![usize::MAX; rows.len()];
        for (at, column) in columns.iter_mut().enumerate() {
            column.lits.retain(|lit| match row_of.get(lit) {
                Some(&row) => {
                    std::mem::replace(&mut last_column[row], at) != at
                        && homeless.remove(lit).is_some()
                }
                None => true,
            });
            column.count = column.count.min(column.lits.len());
        }
        let left = rows.iter().flat_map(|row| &row.lits).filter(|lit| homeless.contains_key(lit));
        columns.extend(left.map(|&lit| Line { lits: vec![lit], count: 1 }));
        Network { rows, columns, row_of }
    }

    /// The true literals that the rows need together.
    pub fn need(&self) -> usize {
        self.rows.iter().map(|row| row.count).sum()
    }

    /// Those that the columns allow.
    pub fn room(&self) -> usize {
        self.columns.iter().map(|column| column.count).sum()
    }

    /// The literals of the columns that are in no row.
    pub fn outsiders(&self) -> impl Iterator<Item = Lit> {
        let lits = self.columns.iter().flat_map(|column| &column.lits);
        lits.copied().filter(|lit| !self.row_of.contains_key(lit))
    }

    pub fn retain_outsiders(&mut self, mut keep: impl FnMut(Lit) -> bool) {
        for column in &mut self.columns {
            column.lits.retain(|&lit| self.row_of.contains_key(&lit) || keep(lit));
        }
    }
}

/// A literal of a row and a column. It is taken to be true while it leads from the column to the row.
struct Edge {
    from: usize,
    to: usize,
}

/// The residual graph of a flow. Its nodes are the rows, and then the columns.
pub struct Flow<'n> {
    network: &'n Network,
    edges: Vec<Edge>,
    /// For each node, its edges of either direction.
    incident: Vec<Vec<usize>>,
    /// For each node, how many more true literals it allows. For a row that is none.
    room: Vec<usize>,
    /// A row whose need cannot be met.
    stuck: Option<usize>,
}

/// The nodes that a search has reached, each with the edge that led there.
type Reached = HashMap<usize, Option<usize>>;

impl<'n> Flow<'n> {
    /// Meets the needs of the rows by augmenting paths, up to the first that has none.
    pub fn largest(network: &'n Network, budget: &mut Budget) -> Option<Flow<'n>> {
        let rows = network.rows.len();
        let room = (0..rows).map(|_| 0).chain(network.columns.iter().map(|column| column.count));
        let room: Vec<usize> = room.collect();
        let mut flow = Flow {
            network,
            edges: Vec::new(),
            incident: vec![Vec::new(); room.len()],
            room,
            stuck: None,
        };
        for (column, line) in (rows..).zip(&network.columns) {
            budget.spend(3 * cost::LOOK_UP * line.lits.len());
            for &row in line.lits.iter().filter_map(|lit| network.row_of.get(lit)) {
                flow.incident[row].push(flow.edges.len());
                flow.incident[column].push(flow.edges.len());
                flow.edges.push(Edge { from: row, to: column });
            }
        }
        for (row, line) in network.rows.iter().enumerate() {
            for _ in 0..line.count {
                if budget.is_exhausted() {
                    return None;
                }
                if !flow.augment(row, budget) {
                    return Some(Flow { stuck: Some(row), ..flow });
                }
            }
        }
        Some(flow)
    }

    /// Rows that need more than their columns allow, if there are any.
    pub fn violator(&self) -> Option<Network> {
        let (nodes, _) = self.search(&[self.stuck?], true, |_| false);
        let mut violator = self.part(&nodes);
        violator.retain_outsiders(|_| false);
        Some(violator)
    }

    /// Sets of rows that fill their columns, and leave some literal of those out.
    pub fn hall_sets(&self, budget: &mut Budget) -> Vec<Network> {
        debug_assert!(self.stuck.is_none());
        let roomy: Vec<usize> = (0..self.room.len()).filter(|&node| self.room[node] > 0).collect();
        // A column can be relieved if it leads to one with room. The others are full for good.
        let (_, mut done) = self.search(&roomy, false, |_| false);
        budget.spend(self.edges.len());
        let mut sets = Vec::new();
        for column in self.network.rows.len()..self.room.len() {
            if done.contains_key(&column) || budget.is_exhausted() {
                continue;
            }
            let (nodes, reached) = self.search(&[column], true, |_| false);
            let set = self.part(&nodes);
            // What leads back to this column would give the same set.
            let (leading_here, _) = self.search(&[column], false, |_| false);
            let work: usize =
                nodes.iter().chain(&leading_here).map(|&node| self.incident[node].len()).sum();
            let outsiders = set.outsiders().count();
            budget.spend(cost::LOOK_UP * (1 + work) + cost::REWRITE * outsiders);
            done.extend(
                leading_here
                    .into_iter()
                    .filter(|node| reached.contains_key(node))
                    .map(|node| (node, None)),
            );
            if outsiders > 0 {
                sets.push(set);
            }
        }
        sets
    }

    fn augment(&mut self, row: usize, budget: &mut Budget) -> bool {
        let (nodes, reached) = self.search(&[row], true, |node| self.room[node] > 0);
        budget.spend(nodes.iter().map(|&node| cost::LOOK_UP + self.incident[node].len() / 2).sum());
        let mut node = nodes[nodes.len() - 1];
        if self.room[node] == 0 {
            return false;
        }
        self.room[node] -= 1;
        while let Some(edge) = reached[&node] {
            let Edge { from, to } = self.edges[edge];
            (self.edges[edge], node) = (Edge { from: to, to: from }, from);
        }
        true
    }

    /// The nodes along the edges, or against them, breadth first and up to the first goal.
    fn search(
        &self,
        starts: &[usize],
        forward: bool,
        is_goal: impl Fn(usize) -> bool,
    ) -> (Vec<usize>, Reached) {
        let mut reached: Reached = starts.iter().map(|&node| (node, None)).collect();
        let (mut nodes, mut next) = (starts.to_vec(), 0);
        while let Some(&node) = nodes.get(next) {
            next += 1;
            for &edge in &self.incident[node] {
                let Edge { from, to } = self.edges[edge];
                let (here, there) = if forward { (from, to) } else { (to, from) };
                if here == node && !reached.contains_key(&there) {
                    reached.insert(there, Some(edge));
                    nodes.push(there);
                    if is_goal(there) {
                        return (nodes, reached);
                    }
                }
            }
        }
        (nodes, reached)
    }

    /// The lines of nodes that no edge leaves. A row's literal outside their columns is one that the
    /// flow makes true, so a column of its own adds as much room as it meets need.
    fn part(&self, nodes: &[usize]) -> Network {
        let Network { rows, columns, .. } = self.network;
        let own_rows = nodes.iter().filter_map(|&node| rows.get(node));
        let own_columns =
            nodes.iter().filter_map(|&node| Some(&columns[node.checked_sub(rows.len())?]));
        Network::new(own_rows.cloned().collect(), own_columns.cloned().collect())
    }
}
