//! The inline form against big integers.

use super::*;

#[test]
fn the_inline_form_agrees_with_big_integers_at_its_edges() {
    let magnitudes = [0u32, 1, 2, 63, 64, 126, 127, 128, 200].map(|exponent| BigInt::from(1) << exponent);
    let edges: Vec<BigInt> = magnitudes.iter().flat_map(|m| [m - 1, m.clone(), m + 1, -m, 1 - m, -m - 1]).collect();
    for a in &edges {
        let x = Int::from_big(a.clone());
        for count in [0u32, 1, 64, 126, 127, 128, 130] {
            assert_eq!(&x << count, Int::from_big(a << count));
            assert_eq!(&x >> count, Int::from_big(a >> count));
            assert_eq!(x.low_bits(count), Int::from_big(a.mod_floor(&(BigInt::from(1) << count))));
            assert_eq!(x.bit(count), a.bit(count.into()));
        }
        for b in &edges {
            let y = Int::from_big(b.clone());
            assert_eq!(&x + &y, Int::from_big(a + b));
            assert_eq!(&x - &y, Int::from_big(a - b));
            assert_eq!(&x * &y, Int::from_big(a * b));
            assert_eq!(&x ^ &y, Int::from_big(a ^ b));
            assert_eq!(x.gcd(&y), Int::from_big(a.gcd(b)));
            assert_eq!(x.cmp(&y), a.cmp(b));
            if !y.is_zero() {
                assert_eq!(x.div_floor(&y), Int::from_big(a.div_floor(b)));
                assert_eq!(x.mod_floor(&y), Int::from_big(a.mod_floor(b)));
            }
        }
    }
}
