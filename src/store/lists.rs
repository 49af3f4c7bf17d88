//! Many short lists in one block of memory.
//!
//! A vector for each literal would cost a large formula millions of allocations, spread over pages
//! that the processor cannot keep track of.

use std::ops::{Index, IndexMut};

/// Lists by number. One that outgrows its room moves to the end of the block, and leaves a gap.
#[derive(Clone)]
pub struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    len: u32,
    room: u32,
}

impl<T> Default for Lists<T> {
    fn default() -> Lists<T> {
        Lists { spans: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// Empty lists, each with room for so many items. `blank` is never read.
    pub fn with_room(rooms: impl Iterator<Item = u32>, blank: T) -> Lists<T> {
        let mut lists = Lists::default();
        lists.reset(rooms, blank);
        lists
    }

    /// Like [`Lists::with_room`], in the memory of these lists.
    pub fn reset(&mut self, rooms: impl Iterator<Item = u32>, blank: T) {
        let mut end = 0;
        self.spans.clear();
        self.spans.extend(rooms.map(|room| {
            end += room as usize;
            Span { start: end - room as usize, len: 0, room }
        }));
        self.items.resize(end, blank);
    }

    /// Whether there are no lists at all.
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The number of lists.
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn add_list(&mut self) {
        self.spans.push(Span::default());
    }

    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        let span = &mut self.spans[list];
        if span.len == span.room {
            move_to_end(span, &mut self.items, item);
        }
        self.items[span.start + span.len as usize] = item;
        span.len += 1;
    }

    /// Fills lists that were made with room for all that they get, faster than [`Lists::push`] does.
    pub fn filler(&mut self) -> Filler<'_, T> {
        Filler { lists: self, waiting: Vec::new() }
    }

    #[inline]
    pub fn clear(&mut self, list: usize) {
        self.spans[list].len = 0;
    }

    /// Puts the list's last item in place of the one at `at`.
    #[inline]
    pub fn swap_remove(&mut self, list: usize, at: usize) {
        let items = &mut self[list];
        items[at] = items[items.len() - 1];
        self.spans[list].len -= 1;
    }

    pub fn retain(&mut self, list: usize, keeps: impl Fn(T) -> bool) {
        let (items, mut len) = (&mut self[list], 0);
        for at in 0..items.len() {
            items[len] = items[at];
            len += usize::from(keeps(items[at]));
        }
        self.spans[list].len = len as u32;
    }
}

/// Holds items back until it has a batch, or is dropped.
///
/// Finding an item's place and putting it there are each a cache miss. In loops of their own, the
/// processor has many of them under way at once.
pub struct Filler<'a, T: Copy> {
    lists: &'a mut Lists<T>,
    /// Each item with its list, and then with its place.
    waiting: Vec<(usize, T)>,
}

impl<T: Copy> Filler<'_, T> {
    const BATCH: usize = 512;

    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        self.waiting.push((list, item));
        if self.waiting.len() == Self::BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        for (target, _) in &mut self.waiting {
            let span = &mut self.lists.spans[*target];
            debug_assert!(span.len < span.room);
            *target = span.start + span.len as usize;
            span.len += 1;
        }
        self.waiting.drain(..).for_each(|(place, item)| self.lists.items[place] = item);
    }
}

impl<T: Copy> Drop for Filler<'_, T> {
    fn drop(&mut self) {
        self.flush();
    }
}

fn move_to_end<T: Copy>(span: &mut Span, items: &mut Vec<T>, blank: T) {
    let start = items.len();
    items.extend_from_within(span.start..span.start + span.len as usize);
    (span.start, span.room) = (start, span.len + span.len / 2 + 4);
    items.resize(start + span.room as usize, blank);
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        let span = &self.spans[list];
        &self.items[span.start..][..span.len as usize]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        let span = &self.spans[list];
        &mut self.items[span.start..][..span.len as usize]
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;

    use super::*;
    use crate::testing::for_all;

    #[test]
    fn the_lists_do_what_vectors_do() {
        const LISTS: usize = 4;
        let (first, steps) =
            (vec((0..LISTS, 0..9u8), 0..600), vec((0..20, 0..LISTS, 0..9u8), 0..200));
        for_all(200, (first, steps), |(first, steps)| {
            let mut vectors = vec![Vec::new(); LISTS];
            first.iter().for_each(|&(list, item)| vectors[list].push(item));
            let mut lists = Lists::with_room(vectors.iter().map(|list| list.len() as u32), 0);
            let mut filler = lists.filler();
            first.iter().for_each(|&(list, item)| filler.push(list, item));
            drop(filler);
            for (step, list, item) in steps {
                match step {
                    0 => (lists.clear(list), vectors[list].clear()),
                    1 => (lists.retain(list, |x| x != item), vectors[list].retain(|&x| x != item)),
                    2..5 if usize::from(item) < vectors[list].len() => {
                        vectors[list].swap_remove(item.into());
                        (lists.swap_remove(list, item.into()), ())
                    }
                    _ => (lists.push(list, item), vectors[list].push(item)),
                };
                assert!((0..LISTS).all(|list| lists[list] == vectors[list]));
            }
        });
    }
}
