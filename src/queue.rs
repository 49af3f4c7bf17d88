//! A priority queue that gets most of its items at the start.

use std::collections::BinaryHeap;

/// Gives the greatest item first. The first items are kept sorted, and only later ones are in a heap,
/// since each pop from a heap of millions misses the cache many times.
pub struct Queue<T> {
    ascending: Vec<T>,
    later: BinaryHeap<T>,
}

impl<T: Ord> Queue<T> {
    pub fn new(ascending: Vec<T>) -> Queue<T> {
        debug_assert!(ascending.is_sorted());
        Queue { ascending, later: BinaryHeap::new() }
    }

    pub fn len(&self) -> usize {
        self.ascending.len() + self.later.len()
    }

    pub fn push(&mut self, item: T) {
        self.later.push(item);
    }

    pub fn pop(&mut self) -> Option<T> {
        if self.later.peek() > self.ascending.last() {
            self.later.pop()
        } else {
            self.ascending.pop()
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::option;

    use super::*;
    use crate::testing::for_all;

    #[test]
    fn the_queue_does_what_a_heap_does() {
        for_all(100, (vec(0..9u8, 0..20), vec(option::of(0..9u8), 0..60)), |(first, steps)| {
            let mut heap = BinaryHeap::from(first);
            let mut queue = Queue::new(heap.clone().into_sorted_vec());
            for step in steps {
                assert_eq!(queue.pop(), heap.pop());
                heap.extend(step);
                step.into_iter().for_each(|item| queue.push(item));
                assert_eq!(queue.len(), heap.len());
            }
        });
    }
}
