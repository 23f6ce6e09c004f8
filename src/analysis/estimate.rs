//! A mean and its error bar, from independent randomisations.

/// An integral with an error bar, from [`Triangle::estimate`](super::Triangle::estimate).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean over the randomisations.
    pub value: f64,
    /// The standard error of that mean.
    pub standard_error: f64,
    /// How many randomisations there were.
    pub randomisations: u32,
}

impl Estimate {
    /// From two or more independent, unbiased values.
    pub(super) fn from_values(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let value = values.iter().sum::<f64>() / count;
        let spread = values.iter().fold(0.0, |length: f64, other| length.hypot(other - value));
        let standard_error = spread / (count * (count - 1.0)).sqrt();
        Self { value, standard_error, randomisations: values.len() as u32 }
    }

    /// The lower and upper end of Student's 95% confidence interval.
    ///
    /// It takes each randomisation's error to be roughly normal. Use 10 or more of them.
    pub fn interval_95(&self) -> [f64; 2] {
        let half_width = student_975(self.randomisations.saturating_sub(1)) * self.standard_error;
        [self.value - half_width, self.value + half_width]
    }
}

/// The 97.5% quantile of Student's t, to three decimals.
fn student_975(degrees_of_freedom: u32) -> f64 {
    const FIRST: [f64; 5] = [f64::INFINITY, 12.7062, 4.3027, 3.1824, 2.7764];
    /// Fisher's series in 1 / degrees of freedom, about the normal quantile.
    const SERIES: [f64; 5] = [1.959_964, 2.372_271, 2.822_499, 2.555_850, 1.589_534];
    let series =
        || SERIES.iter().rfold(0.0, |sum, term| sum / f64::from(degrees_of_freedom) + term);
    FIRST.get(degrees_of_freedom as usize).copied().unwrap_or_else(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        for (freedom, quantile) in [(1, 12.706), (5, 2.571), (9, 2.262), (30, 2.042), (120, 1.980)]
        {
            assert!((student_975(freedom) - quantile).abs() < 1e-3, "{freedom}");
        }
    }

    #[test]
    fn the_standard_error_uses_the_unbiased_variance() {
        let estimate = Estimate::from_values(&[1.0, 2.0, 6.0]);
        assert_eq!(estimate.value, 3.0);
        assert!((estimate.standard_error - (7.0_f64 / 3.0).sqrt()).abs() < 1e-15);
    }
}
