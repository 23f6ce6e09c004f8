//! Wavefront MTL, with the PBR extension's `Pr` and `Pm`. `docs/scenes.md` gives the mapping.

mod definition;
mod map;

use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::text;
use crate::scene::build::files;
use crate::scene::{SceneError, limits};
use definition::Definition;

/// The materials of all of an OBJ file's libraries.
#[derive(Default)]
pub struct Library {
    definitions: Vec<Definition>,
    by_name: HashMap<String, usize>,
    by_loose_name: HashMap<String, usize>,
    files_read: HashSet<PathBuf>,
}

impl Library {
    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&Definition> {
        let index = self.by_name.get(name).or_else(|| self.by_loose_name.get(&loose(name)))?;
        Some(&self.definitions[*index])
    }

    pub fn read_file(&mut self, path: &Path) -> Result<(), SceneError> {
        if !self.files_read.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        self.read(path, files::open(path).map_err(|kind| kind.in_file(path))?)
    }

    pub fn read(&mut self, path: &Path, reader: impl BufRead) -> Result<(), SceneError> {
        let file = Rc::new(path.to_owned());
        let first = self.definitions.len();
        let mut from_blender = false;
        text::for_each_statement(path, reader, |_, line| {
            let (keyword, rest) = text::keyword(line);
            if keyword.starts_with('#') {
                from_blender |= line.starts_with("# Blender");
            } else if keyword == "newmtl" {
                let (name, index) = (rest.trim_matches('"').to_owned(), self.definitions.len());
                limits::MATERIALS.check(index + 1)?;
                // The format has libraries searched in order, so the first definition holds.
                self.by_name.entry(name.clone()).or_insert(index);
                self.by_loose_name.entry(loose(&name)).or_insert(index);
                self.definitions.push(Definition::new(name, file.clone(), from_blender));
            } else if let Some(definition) = self.definitions[first..].last_mut() {
                definition.statement(&keyword, rest)?;
            }
            Ok(())
        })
    }
}

/// A name without its case, its spacing and a comment after it. `Material #25` has no comment.
fn loose(name: &str) -> String {
    let is_comment = |word: &str| word.starts_with('#') && word[1..].parse::<u32>().is_err();
    let words = name.split_whitespace().enumerate().take_while(|&(i, w)| i == 0 || !is_comment(w));
    Vec::from_iter(words.map(|(_, word)| word.to_lowercase())).join("_")
}
