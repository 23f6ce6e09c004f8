//! The table's records: hands out blocks of them, and notes which have changed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::Record;

/// Blocks start on a 64-byte line, and changes are noted by the line.
const LINE: usize = 4;
/// Changes this many lines apart are one range: an upload costs more than the bytes between them.
const BRIDGED_LINES: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Arena {
    records: Vec<Record>,
    /// The free gaps, none of which adjoin: from start to end, and as length and start.
    gaps: BTreeMap<usize, usize>,
    gaps_by_length: BTreeSet<(usize, usize)>,
    /// A bit for each line, and which of those words are not zero.
    changed: Vec<u64>,
    changed_words: Vec<usize>,
}

impl Arena {
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// A block of at least `length` records, with any content.
    pub fn allocate(&mut self, length: usize) -> Range<usize> {
        let (length, end) = (length.next_multiple_of(LINE), self.records.len());
        let gap = self.take_gap(self.start_for(length)).unwrap_or(end..end);
        let block = gap.start..gap.start + length;
        self.release(block.end..gap.end);
        if block.end > end {
            self.records.resize(block.end, Record::default());
            self.changed.resize((block.end / LINE).div_ceil(64), 0);
            // The host's copy has yet to get these, even if they stay zero.
            self.mark(end..block.end);
        }
        block
    }

    /// The number of records that there would be after allocating `length`.
    pub fn length_with(&self, length: usize) -> usize {
        let length = length.next_multiple_of(LINE);
        self.records.len().max(self.start_for(length) + length)
    }

    fn start_for(&self, length: usize) -> usize {
        let end = self.records.len();
        let best_fit = self.gaps_by_length.range((length, 0)..).next().map(|&(_, start)| start);
        let at_end = self.gaps.last_key_value().filter(|gap| *gap.1 == end).map(|gap| *gap.0);
        best_fit.or(at_end).unwrap_or(end)
    }

    pub fn release(&mut self, block: Range<usize>) {
        if !block.is_empty() {
            let before =
                self.gaps.range(..block.start).next_back().filter(|gap| *gap.1 == block.start);
            let start = before.map_or(block.start, |gap| *gap.0);
            self.take_gap(start);
            let end = self.take_gap(block.end).map_or(block.end, |after| after.end);
            self.gaps.insert(start, end);
            self.gaps_by_length.insert((end - start, start));
        }
    }

    fn take_gap(&mut self, start: usize) -> Option<Range<usize>> {
        let end = self.gaps.remove(&start)?;
        self.gaps_by_length.remove(&(end - start, start));
        Some(start..end)
    }

    /// Notes a change only if there is one.
    pub fn write(&mut self, start: usize, records: &[Record]) {
        if self.records[start..][..records.len()] != *records {
            self.overwrite(start, records);
        }
    }

    /// For records that are known to have changed. It need not wait for the old ones to be read.
    #[inline(always)]
    pub fn overwrite(&mut self, start: usize, records: &[Record]) {
        self.records[start..][..records.len()].copy_from_slice(records);
        self.mark(start..start + records.len());
    }

    /// A block to change in place, but only in `parts`, which count from its start.
    pub fn edit(&mut self, block: Range<usize>, parts: &[Range<usize>]) -> &mut [Record] {
        parts.iter().for_each(|part| self.mark(block.start + part.start..block.start + part.end));
        &mut self.records[block]
    }

    #[inline(always)]
    fn mark(&mut self, records: Range<usize>) {
        for line in records.start / LINE..records.end.div_ceil(LINE) {
            if self.changed[line / 64] == 0 {
                self.changed_words.push(line / 64);
            }
            self.changed[line / 64] |= 1 << (line % 64);
        }
    }

    /// The records that have changed since the last call, in order.
    pub fn take_changes(&mut self) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        self.changed_words.sort_unstable();
        for word in self.changed_words.drain(..) {
            let bits = &mut self.changed[word];
            while *bits != 0 {
                let start = (64 * word + bits.trailing_zeros() as usize) * LINE;
                match ranges.last_mut().filter(|last| start <= last.end + BRIDGED_LINES * LINE) {
                    Some(last) => last.end = start + LINE,
                    None => ranges.push(start..start + LINE),
                }
                *bits &= *bits - 1;
            }
        }
        ranges
    }
}
