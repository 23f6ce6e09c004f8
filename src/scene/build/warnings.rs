//! What a load tells its user: each thing once, and never pages of it.

use std::collections::BTreeSet;

use crate::scene::error::printable;

const MAX_SENTENCES: usize = 20;
const MAX_FEATURES: usize = 40;

#[derive(Default)]
pub struct Warnings {
    sentences: Vec<String>,
    left_out: usize,
    ignored: BTreeSet<String>,
}

impl Warnings {
    pub fn add(&mut self, sentence: String) {
        if self.sentences.contains(&sentence) {
            return;
        }
        match self.sentences.len() {
            ..MAX_SENTENCES => self.sentences.push(sentence),
            _ => self.left_out += 1,
        }
    }

    /// Notes a feature of the file that is not rendered. All of them share one warning.
    pub fn ignore(&mut self, feature: &str) {
        if self.ignored.len() < MAX_FEATURES && !self.ignored.contains(feature) {
            self.ignored.insert(printable(feature, 80));
        }
    }

    pub fn into_sentences(mut self) -> Vec<String> {
        if self.left_out > 0 {
            self.sentences.push(format!("{} more warnings are left out", self.left_out));
        }
        if !self.ignored.is_empty() {
            self.sentences.push(format!("ignored: {}", Vec::from_iter(self.ignored).join(", ")));
        }
        self.sentences
    }
}
