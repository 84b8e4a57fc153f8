//! What `#pragma CPROVER check` has turned on and off at a place in the program.

use crate::options::Checks;

/// Two sets of checks, with one bit for each in the order of [`Checks::named`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Switches {
    on: u16,
    off: u16,
}

impl Switches {
    /// Turns the check that a pragma calls `name` on or off. Returns whether there is such a check.
    pub fn set(&mut self, name: &str, is_on: bool) -> bool {
        let is_meant = |(flag, _): &(&str, &mut bool)| flag.strip_suffix("-check") == Some(name);
        let Some(position) = Checks::default().named().iter().position(is_meant) else { return false };
        let (chosen, other) = if is_on { (&mut self.on, &mut self.off) } else { (&mut self.off, &mut self.on) };
        *chosen |= 1 << position;
        *other &= !(1 << position);
        true
    }

    /// The checks that are made here, given those that the options ask for.
    pub fn applied_to(self, mut checks: Checks) -> Checks {
        for (position, (_, is_on)) in checks.named().into_iter().enumerate() {
            *is_on = (*is_on || self.on >> position & 1 == 1) && self.off >> position & 1 == 0;
        }
        checks
    }

    /// The same, for an operation that the parser adds and that is meant to wrap.
    pub fn wrapping(mut self) -> Self {
        for name in ["signed-overflow", "unsigned-overflow", "conversion", "pointer-overflow", "alignment"] {
            self.set(name, false);
        }
        self
    }
}
