//! The results in words: the verdict and the terminal's table.

use super::results::{Results, Row};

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

fn leaders(results: &Results, spp: u32, rank: fn(&Row) -> usize) -> Vec<&str> {
    results.rows_at(spp).filter(|row| rank(row) == 1).map(|row| row.sampler.as_str()).collect()
}

/// As in "vdc leads", out of so many `methods`.
fn standing(leaders: &[&str], methods: usize) -> String {
    match leaders {
        [one] => format!("{one} leads"),
        _ if leaders.len() == methods => "the methods tie".into(),
        _ => format!("{} share the lead", list(leaders)),
    }
}

/// Which method to use, in a few sentences of which the first can stand alone.
pub fn verdict(results: &Results, spp: u32) -> Vec<String> {
    let mut rows: Vec<_> = results.rows_at(spp).collect();
    rows.sort_by(|a, b| a.relmse.total_cmp(&b.relmse));
    let best = rows[0];
    if rows.len() == 1 {
        let Row { sampler, relmse, .. } = best;
        return vec![format!("At {}, {sampler} has a relMSE of {relmse:.2e}.", samples(spp))];
    }
    let winners = leaders(results, spp, |row| row.rank);
    let headline = match winners[..] {
        [one] => format!("{one} has the least noise"),
        _ if winners.len() == rows.len() => "no method is clearly less noisy".into(),
        _ => format!("{} tie for the least noise", list(&winners)),
    };
    let mut sentences = vec![format!("At {}, {headline}.", samples(spp))];

    let margin =
        |row: &&Row| Some(format!("{} for {}", ratio(row.relmse, best.relmse)?, row.sampler));
    let margins: Vec<_> = rows.iter().filter(|row| row.rank > 1).filter_map(margin).collect();
    if !margins.is_empty() {
        sentences.push(format!(
            "Compared with {}, the squared error is {}.",
            best.sampler,
            list(margins)
        ));
    }
    let fastest = leaders(results, spp, |row| row.equal_time_rank);
    let too = if fastest == winners { " too" } else { "" };
    let is_steady = rows.iter().all(|row| row.steady_timing);
    let doubt = if is_steady { "" } else { ", but the timings were unsteady" };
    sentences.push(format!("In equal time{too}, {}{doubt}.", standing(&fastest, rows.len())));

    let mut other_counts: Vec<(Vec<&str>, Vec<u32>)> = Vec::new();
    for &count in results.settings.spp.iter().filter(|&&count| count != spp) {
        let winners = leaders(results, count, |row| row.rank);
        match other_counts.iter_mut().find(|(same, _)| *same == winners) {
            Some((_, counts)) => counts.push(count),
            None => other_counts.push((winners, vec![count])),
        }
    }
    let sentence = |(winners, counts): (Vec<&str>, Vec<u32>)| {
        let noun = if counts == [1] { "sample" } else { "samples" };
        format!("At {} {noun}, {}.", list(counts), standing(&winners, rows.len()))
    };
    sentences.extend(other_counts.into_iter().map(sentence));
    sentences
}

pub fn table(results: &Results) -> String {
    let header = "method,spp,relMSE,spread,rank,RMSE,rays/pixel,seconds,equal time,rank";
    let mut lines = vec![header.split(',').map(String::from).collect::<Vec<_>>()];
    let pixels = f64::from(results.settings.size.iter().product::<u32>());
    for &spp in &results.settings.spp {
        let mut rows: Vec<_> = results.rows_at(spp).collect();
        rows.sort_by(|a, b| a.relmse.total_cmp(&b.relmse));
        let place = |row: &Row, rank: fn(&Row) -> usize| {
            let is_tie = rows.iter().filter(|other| rank(other) == rank(row)).count() > 1;
            format!("{}{}", if is_tie { "=" } else { "" }, rank(row))
        };
        lines.extend(rows.iter().map(|row| {
            vec![
                row.sampler.clone(),
                spp.to_string(),
                format!("{:.2e}", row.relmse),
                format!("±{:.1e}", row.relmse_spread),
                place(row, |row| row.rank),
                format!("{:.2e}", row.rmse),
                format!("{:.1}", row.shadow_rays as f64 / pixels),
                format!("{:.3}", row.seconds),
                format!("{:.2e}", row.equal_time_relmse),
                place(row, |row| row.equal_time_rank),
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
        "{table}= marks a tie. The reference's own relMSE is {:.1e}.\n",
        results.reference.relmse
    )
}
