//! Shares out work for the length of one call.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Beyond this many threads, little is gained.
pub const MOST_USEFUL: usize = 8;

/// The threads to use when the user does not say.
pub fn available() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_USEFUL))
}

/// Runs `own` here and `theirs` on each of up to `helpers` threads, and joins what they find. They must
/// take their work from one supply, so that a thread that cannot be started leaves its share to the rest.
pub fn together<T: Send>(
    helpers: usize,
    theirs: impl Fn() -> Vec<T> + Sync,
    own: impl FnOnce() -> Vec<T>,
) -> Vec<T> {
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, &theirs).ok();
        let threads: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let mut found = own();
        for thread in threads {
            found.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        found
    })
}

/// Has `make` fill a buffer for each of `count` pieces, on up to `threads` threads, and hands the
/// buffers to `take` on this one, in order, until that fails. A buffer is then used again as it is.
pub fn in_order<T: Default + Send, E>(
    threads: usize,
    count: usize,
    make: impl Fn(usize, &mut T) + Sync,
    mut take: impl FnMut(&T) -> Result<(), E>,
) -> Result<(), E> {
    /// Enough that a round's last piece keeps the other threads waiting for a small part of it.
    const PIECES_PER_THREAD: usize = 8;
    // Further threads would only wait for this one, and hold more buffers.
    let threads = threads.min(MOST_USEFUL);
    if threads <= 1 || count <= 1 {
        let mut buffer = T::default();
        return (0..count).try_for_each(|piece| {
            make(piece, &mut buffer);
            take(&buffer)
        });
    }
    let spare = Mutex::new(Vec::new());
    let spare = || spare.lock().unwrap_or_else(PoisonError::into_inner);
    let mut take_all = |made: Vec<(usize, T)>| {
        made.into_iter().try_for_each(|(_, buffer)| take(&buffer).map(|()| spare().push(buffer)))
    };
    // While the others start on a round, this thread takes what the last one made.
    let mut made = Vec::new();
    for first in (0..count).step_by(PIECES_PER_THREAD * threads) {
        let (next, end) = (AtomicUsize::new(first), count.min(first + PIECES_PER_THREAD * threads));
        let work = || {
            let pieces = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let made = pieces.take_while(|&piece| piece < end).map(|piece| {
                let mut buffer = spare().pop().unwrap_or_default();
                make(piece, &mut buffer);
                (piece, buffer)
            });
            made.collect()
        };
        let mut outcome = Ok(());
        made = together(threads.min(end - first) - 1, work, || {
            outcome = take_all(made);
            work()
        });
        outcome?;
        made.sort_unstable_by_key(|&(piece, _)| piece);
    }
    take_all(made)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_are_taken_in_order_up_to_the_first_failure() {
        for (threads, count, failing) in
            [(1, 5, 3), (2, 0, 9), (2, 100, 40), (3, 100, 99), (4, 70, 70)]
        {
            let mut taken = Vec::new();
            let take = |&piece: &usize| {
                taken.push(piece);
                if piece == failing { Err(piece) } else { Ok(()) }
            };
            let outcome = in_order(threads, count, |piece, buffer| *buffer = piece, take);
            assert_eq!(outcome.err(), (failing < count).then_some(failing));
            assert_eq!(taken, Vec::from_iter(0..count.min(failing + 1)));
        }
    }
}
