//! Real polynomials, for the cost along a line.

/// The coefficients, from the constant up.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial(pub Vec<f64>);

/// Chebyshev points between -1 and 1, which keep interpolation stable. None is 0.
pub fn nodes(count: usize) -> Vec<f64> {
    let even = count.next_multiple_of(2) as f64;
    (0..count)
        .map(|k| ((k as f64 + 0.5) * std::f64::consts::PI / even).cos())
        .collect()
}

impl Polynomial {
    /// The polynomial with this value and slope at 0, and these values at other points.
    pub fn through(value: f64, slope: f64, nodes: &[f64], values: &[f64]) -> Self {
        // Newton's divided differences of what is left over `t^2`, and then his form multiplied out.
        let mut rest: Vec<f64> = nodes
            .iter()
            .zip(values)
            .map(|(t, y)| (y - value - slope * t) / (t * t))
            .collect();
        for gap in 1..rest.len() {
            for k in (gap..rest.len()).rev() {
                rest[k] = (rest[k] - rest[k - 1]) / (nodes[k] - nodes[k - gap]);
            }
        }
        for first in (1..rest.len()).rev() {
            for k in first..rest.len() {
                rest[k - 1] -= nodes[first - 1] * rest[k];
            }
        }
        Self([value, slope].into_iter().chain(rest).collect())
    }

    pub fn at(&self, t: f64) -> f64 {
        self.0
            .iter()
            .rev()
            .fold(0.0, |sum, coefficient| sum * t + coefficient)
    }

    /// Where from 0 to 1 it is least.
    pub fn least_place(&self) -> f64 {
        let places = self.derivative().sign_changes().into_iter().chain([1.0]);
        places.fold(
            0.0,
            |best, t| if self.at(t) < self.at(best) { t } else { best },
        )
    }

    fn derivative(&self) -> Self {
        Self(
            self.0
                .iter()
                .enumerate()
                .skip(1)
                .map(|(power, coefficient)| power as f64 * coefficient)
                .collect(),
        )
    }

    /// Between 0 and 1, in order. There is at most one between two of the derivative's.
    fn sign_changes(&self) -> Vec<f64> {
        if self.0.len() < 2 {
            return Vec::new();
        }
        let bounds = [&[0.0], &self.derivative().sign_changes()[..], &[1.0]].concat();
        bounds
            .windows(2)
            .filter_map(|pair| self.bisect(pair[0], pair[1]))
            .collect()
    }

    /// Halving the bits of the bounds finds a tiny root to as many digits as a large one.
    fn bisect(&self, low: f64, high: f64) -> Option<f64> {
        let is_negative = |bits: u64| self.at(f64::from_bits(bits)) < 0.0;
        let (mut low, mut high) = (low.to_bits(), high.to_bits());
        let before = is_negative(low);
        if before == is_negative(high) {
            return None;
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            *if is_negative(middle) == before {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        Some(f64::from_bits(low))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolation_recovers_the_coefficients() {
        for degree in 1..12 {
            let exact = Polynomial(
                (0..=degree)
                    .map(|power| f64::from(power * power + 1).sin())
                    .collect(),
            );
            let nodes = nodes(degree as usize - 1);
            let values: Vec<f64> = nodes.iter().map(|&t| exact.at(t)).collect();
            let found = Polynomial::through(exact.0[0], exact.0[1], &nodes, &values);
            assert!(
                found
                    .0
                    .iter()
                    .zip(&exact.0)
                    .all(|(a, b)| (a - b).abs() < 1e-11),
                "{found:?}"
            );
        }
    }

    #[test]
    fn the_lowest_of_several_minima_is_found_however_near_zero() {
        // The derivative is `(t - 0.1) (t - 0.3) (t - 0.9)`.
        let two_minima = Polynomial(vec![0.0, -0.027, 0.39 / 2.0, -1.3 / 3.0, 0.25]);
        assert!((two_minima.least_place() - 0.9).abs() < 1e-14);
        assert!((Polynomial(vec![0.0, -2e-30, 1.0]).least_place() / 1e-30 - 1.0).abs() < 1e-14);
        assert_eq!(Polynomial(vec![0.0, 1.0, 1.0]).least_place(), 0.0);
    }
}
