//! Which variable to set next: the most active one of the outermost block that has any left.

use super::trail::Trail;
use crate::budget::{Budget, cost};
use crate::formula::{Level, Var};

/// A conflict counts this much more than the one before.
const GROWTH: f64 = 1.05;
const LARGEST_ACTIVITY: f64 = 1e100;

pub struct Order {
    activities: Vec<f64>,
    increment: f64,
    /// A binary heap, with the place in it of each variable that is there.
    heap: Vec<Var>,
    places: Vec<Option<u32>>,
    depths: Vec<Level>,
}

impl Order {
    /// Only the variables that are given a depth are ever decided.
    pub fn new(depths: &[Level]) -> Order {
        let mut order = Order {
            activities: vec![0.0; depths.len()],
            increment: 1.0,
            heap: Vec::new(),
            places: vec![None; depths.len()],
            depths: depths.to_vec(),
        };
        (1..depths.len()).for_each(|var| order.insert(Var::from_index(var)));
        order
    }

    /// Notes that a variable has a part in the present conflict.
    pub fn bump(&mut self, var: Var) {
        if let Some(activity) = self.activities.get_mut(var.index()) {
            *activity += self.increment;
            self.places[var.index()].into_iter().for_each(|place| self.rise(place as usize, var));
        }
    }

    pub fn end_conflict(&mut self) {
        self.increment *= GROWTH;
        if self.increment > LARGEST_ACTIVITY {
            self.activities.iter_mut().for_each(|activity| *activity /= LARGEST_ACTIVITY);
            self.increment /= LARGEST_ACTIVITY;
        }
    }

    pub fn next(&mut self, trail: &Trail, budget: &mut Budget) -> Option<Var> {
        let popped = std::iter::from_fn(|| self.pop());
        popped.inspect(|_| budget.spend(cost::LOOK_UP)).find(|&var| !trail.is_set(var))
    }

    fn precedes(&self, a: Var, b: Var) -> bool {
        let (a, b) = (a.index(), b.index());
        (self.depths[b], self.activities[a]) > (self.depths[a], self.activities[b])
    }

    pub fn insert(&mut self, var: Var) {
        if self.places.get(var.index()) == Some(&None) {
            self.heap.push(var);
            self.rise(self.heap.len() - 1, var);
        }
    }

    fn put(&mut self, place: usize, var: Var) {
        (self.heap[place], self.places[var.index()]) = (var, Some(place as u32));
    }

    fn rise(&mut self, mut place: usize, var: Var) {
        while place > 0 && self.precedes(var, self.heap[(place - 1) / 2]) {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, var);
    }

    /// The gap at the top sinks to a leaf, where the last variable fills it.
    fn pop(&mut self) -> Option<Var> {
        let (top, last) = (*self.heap.first()?, self.heap.pop()?);
        self.places[top.index()] = None;
        if top != last {
            let mut gap = 0;
            while let Some(&left) = self.heap.get(2 * gap + 1) {
                let is_right =
                    self.heap.get(2 * gap + 2).is_some_and(|&right| self.precedes(right, left));
                let child = 2 * gap + 1 + usize::from(is_right);
                self.put(gap, self.heap[child]);
                gap = child;
            }
            self.rise(gap, last);
        }
        Some(top)
    }
}
