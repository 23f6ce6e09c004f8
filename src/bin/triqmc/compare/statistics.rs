//! Spreads, ties and fitted power laws.

/// A figure's mean and standard deviation over the seeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: f64,
    pub deviation: f64,
}

impl Spread {
    /// Of two or more values.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<_> = values.collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { mean, deviation: (squares / (count - 1.0)).sqrt() }
    }
}

/// Places from 1, lowest figure first. Figures whose ranges of mean ± deviation overlap, directly or
/// through a third, share a place. So two places differ only where the figures clearly do.
pub fn ranks(figures: &[Spread]) -> Vec<usize> {
    let bottom = |index: &usize| figures[*index].mean - figures[*index].deviation;
    let mut order: Vec<_> = (0..figures.len()).collect();
    order.sort_by(|a, b| bottom(a).total_cmp(&bottom(b)));
    let (mut ranks, mut rank, mut top) = (vec![0; figures.len()], 1, f64::NEG_INFINITY);
    for (place, index) in (1..).zip(order) {
        if bottom(&index) > top {
            rank = place;
        }
        top = top.max(figures[index].mean + figures[index].deviation);
        ranks[index] = rank;
    }
    ranks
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
    fn a_difference_within_the_spreads_is_a_tie() {
        let all = [[9.0, 10.0, 11.0], [15.0, 16.0, 17.0], [12.0, 13.0, 14.0], [10.5, 11.5, 12.5]];
        let all = all.map(|values| Spread::of(values.into_iter()));
        assert_eq!(all[0], Spread { mean: 10.0, deviation: 1.0 });
        assert_eq!(ranks(&all), [1, 4, 1, 1]);
    }

    #[test]
    fn a_power_law_gives_its_exponent_and_one_point_gives_none() {
        let law = [4.0, 16.0, 100.0].map(|x: f64| [x, 7.0 * x.powf(-1.5)]);
        assert!((log_log_slope(law.into_iter()).unwrap() + 1.5).abs() < 1e-12);
        assert_eq!(log_log_slope([[4.0, 1.0], [16.0, 0.0]].into_iter()), None);
        assert_eq!(log_log_slope([].into_iter()), None);
    }
}
