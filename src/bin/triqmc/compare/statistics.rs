//! Spreads, confidence intervals, ties and fitted power laws.

use std::f64::consts::FRAC_PI_2;

/// A figure over the seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: f64,
    /// The standard deviation. One value has none.
    pub deviation: Option<f64>,
    /// Half the width of the mean's 95% confidence interval. One value has none.
    pub margin: Option<f64>,
}

impl Spread {
    /// Of one or more values.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<_> = values.collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let deviation = (values.len() > 1).then(|| (squares / (count - 1.0)).sqrt());
        let margin = deviation.map(|s| students_t(values.len() - 1) * s / count.sqrt());
        Self { mean, deviation, margin }
    }

    /// Of a figure that is never negative.
    pub fn interval(self) -> Option<[f64; 2]> {
        self.margin.map(|margin| [(self.mean - margin).max(0.0), self.mean + margin])
    }
}

/// What Student's t with so many degrees of freedom stays within, 95 times in 100.
fn students_t(freedom: usize) -> f64 {
    // For t = √freedom tan θ, the density of θ is proportional to cos θ to the power freedom - 1.
    let integral = |end: f64| {
        let (sin, cos) = end.sin_cos();
        let (first, lowest) = if freedom % 2 == 1 { (2, end) } else { (3, sin) };
        let by_parts = |below, n: f64| (cos.powf(n - 1.0) * sin + (n - 1.0) * below) / n;
        (first..freedom).step_by(2).map(|n| n as f64).fold(lowest, by_parts)
    };
    let goal = 0.95 * integral(FRAC_PI_2);
    let steps = (1..50).map(|halvings| FRAC_PI_2 / 2_f64.powi(halvings));
    let angle = steps.fold(0.0, |at, step| if integral(at + step) < goal { at + step } else { at });
    (freedom as f64).sqrt() * angle.tan()
}

/// Places from 1, in the order of the means. A figure ties with those before it until one of them is
/// clearly lower, so the intervals of figures that share a place all overlap.
pub fn ranks(figures: &[Spread]) -> Vec<usize> {
    let ends = |at: usize| figures[at].interval().unwrap_or([figures[at].mean; 2]);
    let mut order = Vec::from_iter(0..figures.len());
    order.sort_by(|&a, &b| figures[a].mean.total_cmp(&figures[b].mean));
    let (mut ranks, mut tie_start) = (vec![0; figures.len()], 0);
    for (place, &at) in order.iter().enumerate() {
        if order[tie_start..place].iter().any(|&better| is_below(ends(better), ends(at))) {
            tie_start = place;
        }
        ranks[at] = tie_start + 1;
    }
    ranks
}

/// About how many seeds would part the intervals of two means that are `gap` apart, if their standard
/// deviations add up to `deviations`. It is a multiple of `seeds`, and `None` past 64 times that.
pub fn seeds_to_separate(gap: f64, deviations: f64, seeds: u32) -> Option<usize> {
    let mut counts = (1..=6).map(|doublings| (seeds as usize) << doublings);
    counts.find(|&count| students_t(count - 1) * deviations / (count as f64).sqrt() < gap)
}

/// Whether the first interval is wholly below the second.
pub fn is_below([_, top]: [f64; 2], [bottom, _]: [f64; 2]) -> bool {
    top < bottom
}

/// The slope of the least-squares line through the positive points on log-log axes, if they fix one.
pub fn log_log_slope(points: impl Iterator<Item = [f64; 2]>) -> Option<f64> {
    let logs: Vec<_> =
        points.filter(|&[x, y]| x > 0.0 && y > 0.0).map(|point| point.map(f64::ln)).collect();
    let mean_x = logs.iter().map(|[x, _]| x).sum::<f64>() / logs.len() as f64;
    let covariance: f64 = logs.iter().map(|[x, y]| (x - mean_x) * y).sum();
    let variance: f64 = logs.iter().map(|[x, _]| (x - mean_x).powi(2)).sum();
    (variance > 0.0).then(|| covariance / variance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn students_t_is_that_of_the_tables() {
        for (freedom, t) in
            [(1, 12.706), (2, 4.303), (3, 3.182), (4, 2.776), (29, 2.045), (1000, 1.962)]
        {
            assert!((students_t(freedom) - t).abs() < 6e-4, "{freedom}: {}", students_t(freedom));
        }
    }

    #[test]
    fn figures_whose_intervals_overlap_tie() {
        let around = |mean: f64| Spread::of([mean - 1.0, mean, mean + 1.0].into_iter());
        let single = |value| Spread::of([value].into_iter());
        let [low, high] = around(10.0).interval().unwrap();
        assert!((low - 7.516).abs() < 1e-3 && (high - 12.484).abs() < 1e-3);
        assert_eq!((around(10.0).deviation, single(3.0).interval()), (Some(1.0), None));
        let all =
            [around(10.0), around(24.0), around(18.8), around(14.9), single(7.0), single(22.0)];
        assert_eq!(ranks(&all), [2, 5, 4, 2, 1, 5]);
    }

    #[test]
    fn a_wide_interval_does_not_rank_above_a_lower_mean() {
        let figure = |(mean, margin)| Spread { mean, deviation: None, margin: Some(margin) };
        let all = [(1.0, 0.1), (2.0, 0.1), (2.1, 0.1), (3.0, 2.5)].map(figure);
        assert_eq!(ranks(&all), [1, 2, 2, 2]);
    }

    #[test]
    fn a_smaller_gap_needs_more_seeds() {
        // The margins add up to 1.43 at 10 seeds, and to 0.94 at 20.
        assert_eq!(
            [1.5, 1.0, 0.0].map(|gap| seeds_to_separate(gap, 2.0, 5)),
            [Some(10), Some(20), None]
        );
    }

    #[test]
    fn a_power_law_gives_its_exponent_and_one_point_gives_none() {
        let law = [4.0, 16.0, 100.0].map(|x: f64| [x, 7.0 * x.powf(-1.5)]);
        assert!((log_log_slope(law.into_iter()).unwrap() + 1.5).abs() < 1e-12);
        assert_eq!(log_log_slope([[4.0, 1.0], [16.0, 0.0]].into_iter()), None);
        assert_eq!(log_log_slope([].into_iter()), None);
    }
}
