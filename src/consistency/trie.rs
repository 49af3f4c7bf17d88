//! A set of nogoods that finds one inside a given assignment.

use crate::formula::HashMap;
use crate::qcsp::{Value, Variable};

const NONE: u32 = u32::MAX;

pub struct Trie {
    /// The child of a node for one more variable and value. The root is node 0.
    children: HashMap<(u32, Variable, Value), u32>,
    /// For each node, the label of the nogood that ends there.
    labels: Vec<u32>,
}

impl Default for Trie {
    fn default() -> Trie {
        Trie { children: HashMap::default(), labels: vec![NONE] }
    }
}

impl Trie {
    /// Adds a nogood, and returns about how many bytes that took.
    pub fn insert(&mut self, nogood: &[(Variable, Value)], label: usize) -> usize {
        let before = self.labels.len();
        let end = nogood.iter().fold(0, |node, &(variable, value)| {
            *self.children.entry((node, variable, value)).or_insert_with(|| {
                self.labels.push(NONE);
                self.labels.len() as u32 - 1
            })
        });
        self.labels[end as usize] = label as u32;
        48 * (self.labels.len() - before)
    }

    /// The label of a nogood that is part of `values`, other than the label `except`.
    pub fn find_inside(
        &self,
        values: &[(Variable, Value)],
        except: Option<usize>,
    ) -> Option<usize> {
        let mut pending = smallvec::SmallVec::<[(u32, usize); 32]>::from_slice(&[(0, 0)]);
        while let Some((node, start)) = pending.pop() {
            let label = self.labels[node as usize];
            if label != NONE && Some(label as usize) != except {
                return Some(label as usize);
            }
            for (at, &(variable, value)) in values.iter().enumerate().skip(start) {
                pending.extend(
                    self.children.get(&(node, variable, value)).map(|&child| (child, at + 1)),
                );
            }
        }
        None
    }
}
