//! Counters of the work done.

/// The work of a [`Solver`](crate::Solver) over all its checks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Decisions, on literals and on half-spaces.
    pub decisions: u64,
    /// Meet irreducibles deduced.
    pub propagations: u64,
    /// Conflicts analysed.
    pub conflicts: u64,
    /// Meet irreducibles in learnt transformers.
    pub conflict_literals: u64,
    /// Restarts.
    pub restarts: u64,
    /// Half-spaces in learnt transformers.
    pub learnt_half_spaces: u64,
    /// Relational rows that conflicts added to the template.
    pub learnt_rows: u64,
    /// Simplex pivots.
    pub pivots: u64,
    /// The configuration that answered the last check, such as `simplifier`, `bits` or `polyhedra`.
    pub answered_by: Option<&'static str>,
}

impl Statistics {
    /// Each counter beside its SMT-LIB keyword, without the colon.
    pub(crate) fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("decisions", self.decisions),
            ("propagations", self.propagations),
            ("conflicts", self.conflicts),
            ("conflict-literals", self.conflict_literals),
            ("restarts", self.restarts),
            ("learnt-half-spaces", self.learnt_half_spaces),
            ("learnt-rows", self.learnt_rows),
            ("pivots", self.pivots),
        ]
    }

    pub(crate) fn add(&mut self, other: &Statistics) {
        self.decisions += other.decisions;
        self.propagations += other.propagations;
        self.conflicts += other.conflicts;
        self.conflict_literals += other.conflict_literals;
        self.restarts += other.restarts;
        self.learnt_half_spaces += other.learnt_half_spaces;
        self.learnt_rows += other.learnt_rows;
        self.pivots += other.pivots;
    }
}
