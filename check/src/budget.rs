//! Bounds what a certificate can make the checker do.
//!
//! A line of ten bytes can ask for a multiplier of a million bits. So each rule pays, in bytes, for what it is about to
//! build, and nothing is paid back. That bounds the memory, and the time that is not in proportion to the input.

use crate::Checked;

/// The bytes that may still be built.
pub struct Budget {
    left: u64,
    limit_mib: u64,
}

impl Budget {
    /// A budget of so many MiB.
    pub fn new(limit_mib: u64) -> Budget {
        Budget { left: limit_mib.saturating_mul(1 << 20), limit_mib }
    }

    /// Fails unless `count` things of `bytes` each could be paid for.
    pub(crate) fn afford(&self, count: usize, bytes: u64) -> Checked<u64> {
        let cost = (count as u64).saturating_mul(bytes);
        if cost > self.left {
            return Err(format!("too large: checking it would build more than {} MiB", self.limit_mib));
        }
        Ok(cost)
    }

    pub(crate) fn spend(&mut self, count: usize, bytes: u64) -> Checked<()> {
        self.left -= self.afford(count, bytes)?;
        Ok(())
    }

    pub(crate) fn spent(&self) -> u64 {
        self.limit_mib.saturating_mul(1 << 20) - self.left
    }

    /// Pays back what has been freed. Only LRAT frees anything.
    pub(crate) fn refund(&mut self, count: usize, bytes: u64) {
        self.left = self.left.saturating_add(count as u64 * bytes);
    }
}
