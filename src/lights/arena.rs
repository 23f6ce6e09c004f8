//! The table's entries: hands out blocks of them, and records which have changed.

use std::ops::Range;

use super::pack::Entry;

/// Blocks start on a 64-byte line, and changes are recorded by the line.
const LINE: usize = 4;
/// Changes this many lines apart are one range: an upload costs more than the bytes between them.
const BRIDGED_LINES: usize = 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    entries: Vec<Entry>,
    /// In order, and none adjoin.
    free: Vec<Range<usize>>,
    /// A bit for each line.
    changed: Vec<u64>,
}

impl Arena {
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// A block of at least `length` entries, with any content.
    pub fn allocate(&mut self, length: usize) -> Range<usize> {
        let length = length.next_multiple_of(LINE);
        if let Some(gap) = self.free.iter_mut().find(|gap| gap.len() >= length) {
            gap.start += length;
            let block = gap.start - length..gap.start;
            self.free.retain(|gap| !gap.is_empty());
            return block;
        }
        let end = self.entries.len();
        let start = self.free.pop_if(|gap| gap.end == end).map_or(end, |gap| gap.start);
        self.entries.resize(start + length, Entry::default());
        self.changed.resize((self.entries.len() / LINE).div_ceil(64), 0);
        // The host's copy has yet to get these, even if they stay zero.
        self.mark(end..start + length);
        start..start + length
    }

    pub fn release(&mut self, block: Range<usize>) {
        if !block.is_empty() {
            self.free.insert(self.free.partition_point(|gap| gap.start < block.start), block);
            self.free.dedup_by(|next, gap| {
                let adjoin = gap.end == next.start;
                gap.end = if adjoin { next.end } else { gap.end };
                adjoin
            });
        }
    }

    pub fn write(&mut self, start: usize, entries: &[Entry]) {
        let place = start..start + entries.len();
        if self.entries[place.clone()] != *entries {
            self.entries[place.clone()].copy_from_slice(entries);
            self.mark(place);
        }
    }

    fn mark(&mut self, entries: Range<usize>) {
        for line in entries.start / LINE..entries.end.div_ceil(LINE) {
            self.changed[line / 64] |= 1 << (line % 64);
        }
    }

    /// The entries that have changed since the last call, in order.
    pub fn take_changes(&mut self) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for (word, bits) in self.changed.iter_mut().enumerate() {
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
