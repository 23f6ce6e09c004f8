//! The results in words: the verdict and the terminal's table.

use super::results::{Results, Row};
use super::statistics::{is_below, seeds_to_separate};

/// As in "a, b and c".
fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

pub fn samples(spp: u32) -> String {
    format!("{spp} sample{} per pixel", if spp == 1 { "" } else { "s" })
}

pub fn lighting(bounces: u32) -> String {
    match bounces {
        0 => "direct light".into(),
        1 => "1 bounce".into(),
        _ => format!("{bounces} bounces"),
    }
}

/// As in "2.4×", unless `base` is zero.
pub fn ratio(error: f64, base: f64) -> Option<String> {
    let ratio = error / base;
    let decimals = usize::from(ratio < 10.0) + usize::from(ratio < 2.0);
    ratio.is_finite().then(|| format!("{ratio:.decimals$}×"))
}

/// A row's place by one measure, if it has one.
type Rank = fn(&Row) -> Option<usize>;
const BY_RELMSE: Rank = |row| Some(row.rank);
const BY_FLIP: Rank = |row| Some(row.flip_rank);
const IN_EQUAL_TIME: Rank = |row| row.equal_time_rank;

fn leaders(results: &Results, spp: u32, rank: Rank) -> Vec<String> {
    let first = results.rows_at(spp).filter(|row| rank(row) == Some(1));
    first.map(Row::label).collect()
}

/// The best two methods that relMSE and FLIP clearly put in opposite orders: first relMSE's choice.
fn disagreement(results: &Results, spp: u32) -> Option<[&str; 2]> {
    let rows = results.rows_at(spp);
    let pairs = rows.clone().flat_map(|a| rows.clone().map(move |b| (a, b)));
    let opposed = pairs
        .filter(|(a, b)| is_below(a.relmse_ends(), b.relmse_ends()))
        .filter(|(a, b)| is_below(b.flip_ends(), a.flip_ends()));
    let (a, b) = opposed
        .min_by(|(a, b), (c, d)| a.relmse.total_cmp(&c.relmse).then(b.flip.total_cmp(&d.flip)))?;
    Some([&a.sampler, &b.sampler])
}

/// As in "vdc leads", out of so many `methods`.
fn standing(leaders: &[String], methods: usize) -> String {
    match leaders {
        [one] => format!("{one} leads"),
        _ if leaders.len() == methods => "the methods tie".into(),
        _ => format!("{} share the lead", list(leaders)),
    }
}

/// What would break the tie between the lowest relMSE and the highest.
fn how_to_separate(best: &Row, worst: &Row, seeds: u32) -> String {
    let deviations = [best, worst].iter().filter_map(|row| row.relmse_spread).sum();
    match seeds_to_separate(worst.relmse - best.relmse, deviations, seeds) {
        Some(more) => format!(
            "If the gap between {} and {} is real, about --seeds {more} would separate them. A larger \
             --size narrows the intervals too.",
            best.label(),
            worst.label()
        ),
        None => "They are too close for more --seeds or a larger --size to separate them soon. \
                 Another --spp or scene may."
            .into(),
    }
}

/// Which method to use, in a few sentences of which the first can stand alone.
pub fn verdict(results: &Results, spp: u32) -> Vec<String> {
    let mut rows: Vec<_> = results.rows_at(spp).collect();
    rows.sort_by(|a, b| a.relmse.total_cmp(&b.relmse));
    let best = rows[0];
    if rows.len() == 1 {
        let (sampler, Row { relmse, flip, .. }) = (best.label(), best);
        let figures = format!("a relMSE of {relmse:.2e} and a FLIP of {flip:.4}");
        return vec![format!("At {}, {sampler} has {figures}.", samples(spp))];
    }
    let winners = leaders(results, spp, BY_RELMSE);
    let by_eye = leaders(results, spp, BY_FLIP);
    let eye_differs = by_eye.len() < rows.len() && !winners.iter().all(|w| by_eye.contains(w));
    let noise = if eye_differs { "squared error" } else { "noise" };
    let headline = match &winners[..] {
        _ if winners.len() == rows.len() && eye_differs => {
            "no method has clearly less squared error".into()
        }
        _ if winners.len() == rows.len() => "no method is clearly less noisy".into(),
        [one] => format!("{one} has the least {noise}"),
        _ => format!("{} tie for the least {noise}", list(&winners)),
    };
    let mut sentences = vec![format!("At {}, {headline}.", samples(spp))];

    if winners.len() == rows.len() {
        sentences.push(how_to_separate(best, rows[rows.len() - 1], results.settings.seeds));
    }
    let margin =
        |row: &&Row| Some(format!("{} for {}", ratio(row.relmse, best.relmse)?, row.label()));
    let margins: Vec<_> = rows.iter().filter(|row| row.rank > 1).filter_map(margin).collect();
    if !margins.is_empty() {
        sentences.push(format!(
            "Compared with {}, the squared error is {}.",
            best.label(),
            list(margins)
        ));
    }
    let too = if by_eye == winners { " too" } else { "" };
    sentences.push(format!("By FLIP{too}, {}.", standing(&by_eye, rows.len())));
    let opposed = results.settings.spp.iter().map(|&count| (disagreement(results, count), count));
    for ([by_relmse, by_flip], counts) in grouped(opposed.filter_map(|(pair, n)| Some((pair?, n))))
    {
        sentences.push(format!(
            "The two measures disagree at {counts}: {by_relmse} has a lower relMSE than {by_flip}, \
             but a higher FLIP."
        ));
    }
    let timed = rows.iter().filter(|row| row.seconds.is_some()).count();
    if timed > 1 {
        let fastest = leaders(results, spp, IN_EQUAL_TIME);
        let is_steady = rows.iter().all(|row| row.steady_timing != Some(false));
        let doubt = if is_steady { "" } else { ", but the timings were unsteady" };
        sentences.push(format!("In equal time, {}{doubt}.", standing(&fastest, timed)));
    }

    let other_counts = results.settings.spp.iter().filter(|&&count| count != spp);
    let both = |&n: &u32| ([BY_RELMSE, BY_FLIP].map(|rank| leaders(results, n, rank)), n);
    for ([by_relmse, by_flip], counts) in grouped(other_counts.map(both)) {
        let [first, second] = [&by_relmse, &by_flip].map(|leaders| standing(leaders, rows.len()));
        let by_eye =
            if by_flip == by_relmse { String::new() } else { format!("; by FLIP, {second}") };
        sentences.push(format!("At {counts}, {first}{by_eye}."));
    }
    sentences
}

/// Each finding once, with its sample counts as in "4 and 64 samples".
fn grouped<T: PartialEq>(findings: impl Iterator<Item = (T, u32)>) -> Vec<(T, String)> {
    let mut groups: Vec<(T, Vec<u32>)> = Vec::new();
    for (finding, count) in findings {
        match groups.iter_mut().find(|(same, _)| *same == finding) {
            Some((_, counts)) => counts.push(count),
            None => groups.push((finding, vec![count])),
        }
    }
    let words = |counts: Vec<u32>| {
        format!("{} sample{}", list(&counts), if counts == [1] { "" } else { "s" })
    };
    groups.into_iter().map(|(finding, counts)| (finding, words(counts))).collect()
}

fn or_dash<T>(figure: Option<T>, text: impl Fn(T) -> String) -> String {
    figure.map_or("-".into(), text)
}

pub fn table(results: &Results) -> String {
    let header = "method,spp,relMSE,95%,rank,FLIP,95%,rank,RMSE,rays/pixel,seconds,equal time,rank";
    let mut lines = vec![header.split(',').map(String::from).collect::<Vec<_>>()];
    let pixels = f64::from(results.settings.size.iter().product::<u32>());
    for &spp in &results.settings.spp {
        let mut rows: Vec<_> = results.rows_at(spp).collect();
        rows.sort_by(|a, b| a.relmse.total_cmp(&b.relmse));
        let place = |row: &Row, rank: Rank| {
            let is_tie = rows.iter().filter(|other| rank(other) == rank(row)).count() > 1;
            or_dash(rank(row), |rank| format!("{}{rank}", if is_tie { "=" } else { "" }))
        };
        lines.extend(rows.iter().map(|row| {
            vec![
                row.label(),
                spp.to_string(),
                format!("{:.2e}", row.relmse),
                or_dash(row.relmse_interval, |[_, high]| format!("±{:.1e}", high - row.relmse)),
                place(row, BY_RELMSE),
                format!("{:.4}", row.flip),
                or_dash(row.flip_interval, |[_, high]| format!("±{:.4}", high - row.flip)),
                place(row, BY_FLIP),
                format!("{:.2e}", row.rmse),
                or_dash(row.shadow_rays, |rays| format!("{:.1}", rays as f64 / pixels)),
                or_dash(row.seconds, |seconds| format!("{seconds:.3}")),
                or_dash(row.equal_time_relmse, |relmse| format!("{relmse:.2e}")),
                place(row, IN_EQUAL_TIME),
            ]
        }));
        lines.push(Vec::new());
    }
    let width = |column: usize| {
        lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max()
    };
    let pad = |(column, cell): (usize, &String)| match (column, width(column).unwrap_or(0)) {
        (0, width) => format!("{cell:width$}"),
        (_, width) => format!("  {cell:>width$}"),
    };
    let table: String = lines
        .iter()
        .map(|line| line.iter().enumerate().map(pad).collect::<String>() + "\n")
        .collect();
    format!(
        "{table}= marks a tie: the 95% intervals overlap. The reference's own relMSE is {:.1e}.\n",
        results.reference.relmse
    )
}
