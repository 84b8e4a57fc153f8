//! A binary heap of variables by score (VSIDS).

use crate::trail::Var;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Heap {
    /// By variable.
    scores: Vec<f64>,
    heap: Vec<Var>,
    /// By variable: its place in `heap`, or `ABSENT`.
    positions: Vec<u32>,
}

impl Heap {
    pub(super) fn cover(&mut self, vars: usize) {
        self.scores.resize(vars, 0.0);
        self.positions.resize(vars, ABSENT);
    }

    #[inline]
    pub(super) fn score(&self, var: Var) -> f64 {
        self.scores[var.index()]
    }

    #[inline]
    pub(super) fn top(&self) -> Option<Var> {
        self.heap.first().copied()
    }

    #[inline]
    pub(super) fn insert(&mut self, var: Var) {
        if self.positions[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub(super) fn pop(&mut self) {
        let top = self.heap.swap_remove(0);
        self.positions[top.index()] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down(0);
        }
    }

    #[inline]
    pub(super) fn raise(&mut self, var: Var, amount: f64) {
        self.scores[var.index()] += amount;
        if self.positions[var.index()] != ABSENT {
            self.sift_up(self.positions[var.index()] as usize);
        }
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.scores.iter_mut().for_each(|score| *score *= factor);
    }

    #[inline]
    fn place(&mut self, var: Var, position: usize) {
        self.heap[position] = var;
        self.positions[var.index()] = position as u32;
    }

    fn sift_up(&mut self, mut position: usize) {
        let var = self.heap[position];
        while position > 0 && self.score(self.heap[(position - 1) / 2]) < self.score(var) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn sift_down(&mut self, mut position: usize) {
        let var = self.heap[position];
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let (child, below) = match self.heap.get(2 * position + 2) {
                Some(&right) if self.score(right) > self.score(left) => (right, 2 * position + 2),
                _ => (left, 2 * position + 1),
            };
            if self.score(child) <= self.score(var) {
                break;
            }
            self.place(child, position);
            position = below;
        }
        self.place(var, position);
    }
}
