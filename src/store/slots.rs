//! A list whose items keep their index, with keys that stop working when their item is removed.

use std::sync::atomic::{AtomicU64, Ordering};

/// Shared by all lists, so that a key from one fits no other.
static SERIALS: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub index: u32,
    serial: u64,
}

#[derive(Clone, Debug)]
pub struct Slots<T> {
    items: Vec<Option<(u64, T)>>,
    free: Vec<u32>,
    /// Emptied since the last `recycle`.
    resting: Vec<u32>,
}

impl<T> Slots<T> {
    pub fn new() -> Self {
        Self { items: Vec::new(), free: Vec::new(), resting: Vec::new() }
    }

    /// One more than the largest index that was ever in use.
    pub fn end(&self) -> usize {
        self.items.len()
    }

    /// The index that the next item will have.
    pub fn next_index(&self) -> usize {
        self.free.last().map_or(self.items.len(), |&index| index as usize)
    }

    pub fn insert(&mut self, item: T) -> Key {
        let index = self.free.pop().unwrap_or_else(|| {
            self.items.push(None);
            self.items.len() as u32 - 1
        });
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        self.items[index as usize] = Some((serial, item));
        Key { index, serial }
    }

    pub fn at(&self, index: usize) -> Option<&T> {
        self.items.get(index)?.as_ref().map(|(_, item)| item)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.items.iter().flatten().map(|(_, item)| item)
    }

    pub fn get(&self, key: Key) -> Option<&T> {
        let (serial, item) = self.items.get(key.index as usize)?.as_ref()?;
        (*serial == key.serial).then_some(item)
    }

    pub fn get_mut(&mut self, key: Key) -> Option<&mut T> {
        let (serial, item) = self.items.get_mut(key.index as usize)?.as_mut()?;
        (*serial == key.serial).then_some(item)
    }

    pub fn remove(&mut self, key: Key) -> Option<T> {
        self.get_mut(key)?;
        self.resting.push(key.index);
        self.items[key.index as usize].take().map(|(_, item)| item)
    }

    /// Lets the indices of removed items be used again.
    pub fn recycle(&mut self) {
        self.free.append(&mut self.resting);
    }
}
