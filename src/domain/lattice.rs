//! Lattice reduction (Lenstra, Lenstra and Lovász), in exact integers.
//!
//! The vectors of a basis are replaced by short, nearly orthogonal ones that span the same lattice. A point
//! `Σ x_i * old_i` is then `Σ y_j * new_j`, and each `y_j` is a combination of the `x_i` with integer coefficients. The
//! last new vectors are the longest, so a ball holds the fewest values of the last `y_j`.
//!
//! Only those combinations are wanted, so the vectors themselves are not kept, just their Gram–Schmidt coefficients.

use acdlp_smtlib::Int;

pub(super) struct Reduction {
    /// `volumes[k]` is the squared volume of the first `k` vectors.
    volumes: Vec<Int>,
    /// `overlaps[k][j]`, for `j < k`: the Gram–Schmidt coefficient of vector `k` along `j`, times `volumes[j + 1]`.
    overlaps: Vec<Vec<Int>>,
    /// `coordinates[j][i]`: the coefficient of `x_i` in `y_j`.
    pub(super) coordinates: Vec<Vec<Int>>,
    pub(super) ticks: u64,
}

impl Reduction {
    /// Reduces linearly independent vectors. If the ticks run out, the result is still a basis, but a worse one.
    pub(super) fn new(vectors: &[Vec<Int>], max_ticks: u64) -> Reduction {
        let count = vectors.len();
        let unit = |j: usize| (0..count).map(|i| Int::from(i == j)).collect();
        let coordinates = (0..count).map(unit).collect();
        let mut reduction = Reduction { volumes: vec![Int::ONE], overlaps: Vec::new(), coordinates, ticks: 0 };
        (0..count).for_each(|k| reduction.orthogonalize(&vectors[..=k]));

        // The vectors before `k` are reduced.
        let mut k = 1;
        while k < count && reduction.ticks < max_ticks {
            reduction.shorten(k, k - 1);
            if reduction.pays_to_swap(k) {
                reduction.swap(k);
                k = (k - 1).max(1);
            } else {
                (0..k - 1).rev().for_each(|earlier| reduction.shorten(k, earlier));
                k += 1;
            }
        }
        reduction
    }

    /// Adds the last of `vectors`. Each division here and below is exact.
    fn orthogonalize(&mut self, vectors: &[Vec<Int>]) {
        let k = vectors.len() - 1;
        self.overlaps.push(Vec::new());
        for j in 0..=k {
            let mut product = vectors[k].iter().zip(&vectors[j]).fold(Int::ZERO, |sum, (a, b)| sum + a * b);
            for i in 0..j {
                let scaled = &self.volumes[i + 1] * product - &self.overlaps[k][i] * &self.overlaps[j][i];
                product = scaled.div_floor(&self.volumes[i]);
            }
            self.charge(j + 1);
            self.overlaps[k].push(product);
        }
        let volume = self.overlaps[k].pop().expect("the vector's product with itself");
        assert!(volume.is_positive(), "the vectors are independent");
        self.volumes.push(volume);
    }

    /// Subtracts from vector `k` the multiple of an earlier one that leaves it shortest.
    fn shorten(&mut self, k: usize, earlier: usize) {
        let volume = &self.volumes[earlier + 1];
        let multiple = (&(&self.overlaps[k][earlier] << 1) + volume).div_floor(&(volume << 1));
        if !multiple.is_zero() {
            self.overlaps[k][earlier] -= &multiple * volume;
            for i in 0..earlier {
                let step = &multiple * &self.overlaps[earlier][i];
                self.overlaps[k][i] -= step;
            }
            for i in 0..self.coordinates.len() {
                let step = &multiple * &self.coordinates[k][i];
                self.coordinates[earlier][i] += step;
            }
        }
        self.charge(1);
    }

    /// The volume of the first `k` vectors if the last of them changed places with the next.
    fn swapped_volume(&self, k: usize) -> Int {
        let overlap = &self.overlaps[k][k - 1];
        (&self.volumes[k - 1] * &self.volumes[k + 1] + overlap * overlap).div_floor(&self.volumes[k])
    }

    /// Lovász's condition: a swap must shrink that volume by a quarter, which bounds the number of swaps.
    fn pays_to_swap(&self, k: usize) -> bool {
        self.swapped_volume(k) * 4 < &self.volumes[k] * 3
    }

    /// Swaps vectors `k - 1` and `k`.
    fn swap(&mut self, k: usize) {
        let new_volume = self.swapped_volume(k);
        let overlap = self.overlaps[k].pop().expect("the overlap of the two");
        for later in &mut self.overlaps[k + 1..] {
            let old = later[k].clone();
            later[k] = (&self.volumes[k + 1] * &later[k - 1] - &overlap * &old).div_floor(&self.volumes[k]);
            later[k - 1] = (&new_volume * old + &overlap * &later[k]).div_floor(&self.volumes[k + 1]);
        }
        self.overlaps.swap(k - 1, k);
        self.overlaps[k].push(overlap);
        self.volumes[k] = new_volume;
        self.coordinates.swap(k - 1, k);
        self.charge(2 * (self.overlaps.len() - k));
    }

    /// Counts steps of a few products each, on numbers about half as long as the whole volume.
    fn charge(&mut self, steps: usize) {
        let limbs = u64::from(self.volumes[self.volumes.len() / 2].bit_length()) / 64;
        self.ticks += steps as u64 * (8 + limbs * limbs / 8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The search is complete only if integer coordinates mean integer variables, so the determinant must be ±1.
    #[test]
    fn the_coordinates_are_those_of_a_basis() {
        let mut rng = fastrand::Rng::with_seed(1);
        for max_ticks in (0..300).map(|round| round * 20) {
            let vector = |i: usize| {
                (0..5).map(|j| Int::from(if j < 3 { i32::from(i == j) } else { rng.i32(-999..999) })).collect()
            };
            let vectors: Vec<Vec<Int>> = (0..3).map(vector).collect();
            let m = Reduction::new(&vectors, max_ticks).coordinates;
            let cofactor = |i: usize| &m[1][(i + 1) % 3] * &m[2][(i + 2) % 3] - &m[1][(i + 2) % 3] * &m[2][(i + 1) % 3];
            let determinant = (0..3).fold(Int::ZERO, |sum, i| sum + &m[0][i] * cofactor(i));
            assert!(determinant.abs().is_one(), "{m:?}");
        }
    }

    #[test]
    fn the_last_coordinate_runs_across_a_thin_slab() {
        // The slab `|1001 x - 3000 y| <= 1000`, for `x` and `y` up to about 1000, is nearly `x = 3y`.
        let vectors = [[1, 0, 1001], [0, 1, -3000]].map(|vector| vector.map(Int::from).to_vec());
        let across = Reduction::new(&vectors, u64::MAX).coordinates.pop().unwrap();
        assert!(across == [1, -3].map(Int::from) || across == [-1, 3].map(Int::from), "{across:?}");
    }
}
