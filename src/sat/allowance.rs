//! How much a search may still do.

/// Says whether the caller wants the work to end now, as on a signal or at a time limit.
pub type MustStop<'a> = &'a dyn Fn() -> bool;

/// The steps between two looks at [`MustStop`], which may read the clock and the memory in use.
const POLL_EVERY: u64 = 1 << 16;

/// A count of steps, shared by SAT calls and the work around them. A step is about one visit to a
/// clause. The count depends on the calls alone, so that a search ends at the same point every time.
pub struct Allowance<'a> {
    allowed: u64,
    spent: u64,
    next_poll: u64,
    stop: MustStop<'a>,
}

impl<'a> Allowance<'a> {
    pub fn new(steps: u64, stop: MustStop<'a>) -> Allowance<'a> {
        Allowance { allowed: steps, spent: 0, next_poll: 0, stop }
    }

    /// No bound on the steps.
    pub fn until(stop: MustStop<'a>) -> Allowance<'a> {
        Allowance::new(u64::MAX, stop)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    /// Whether the steps are used up, or the caller has asked to stop.
    #[inline]
    pub fn is_exhausted(&mut self) -> bool {
        if self.spent >= self.next_poll {
            self.poll();
        }
        self.spent >= self.allowed
    }

    /// `None` if the caller has asked to stop, for a loop in its `turn` that pays only at its end.
    #[inline]
    pub fn go_on_in(&self, turn: usize) -> Option<()> {
        (!((turn as u64 + 1).is_multiple_of(POLL_EVERY) && (self.stop)())).then_some(())
    }

    /// Asks the caller whether to stop. If so, no step is left.
    #[cold]
    pub(super) fn poll(&mut self) {
        self.next_poll = self.spent + POLL_EVERY;
        if (self.stop)() {
            self.allowed = 0;
        }
    }

    pub fn stop(&self) -> MustStop<'a> {
        self.stop
    }
}
