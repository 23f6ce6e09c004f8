//! What lamps and casters have in common: each entity is an instance of a *shape*, which is a mesh of
//! a set, and which the entities with the same key share.

use std::hash::Hash;

use bevy::ecs::entity::{EntityHashMap, EntityHashSet};
use bevy::platform::collections::hash_map::{Entry, HashMap};
use bevy::prelude::*;

use super::layers::Layers;
use super::object::Object;
use crate::tables::Table;

pub trait Set: Default {
    type Key: Copy + Eq + Hash;
    type Shape;
    type Instance;
    /// What a warning says of an object that the set refuses.
    const FAULT: &str;

    /// `None` for an object that does not belong in the set.
    fn key(object: &Object, is_member: bool) -> Option<Self::Key>;
    fn add_shape(&mut self, key: Self::Key, object: &Object) -> Result<Self::Shape>;
    /// Fails if the shape must be built anew.
    fn update_shape(&mut self, shape: &mut Self::Shape, object: &Object) -> Result;
    fn remove_shape(&mut self, shape: Self::Shape) -> Result;
    fn add_instance(&mut self, shape: &Self::Shape) -> Result<Self::Instance>;
    /// If it fails, the instance has no effect until it is placed again.
    fn place(
        &mut self,
        instance: &mut Self::Instance,
        object: &Object,
        layers: &mut Layers,
    ) -> Result;
    fn remove_instance(&mut self, instance: Self::Instance) -> Result;
    fn commit(&mut self);
    /// The set's own table, and the plugin's records for its instances.
    fn tables(&self) -> [Table<'_>; 2];
}

pub struct Follower<S: Set> {
    pub set: S,
    shapes: HashMap<S::Key, Shared<S::Shape>>,
    instances: EntityHashMap<(S::Key, S::Instance)>,
    /// Shapes that have lost an instance in this frame. Another may yet come.
    left: Vec<S::Key>,
    warned: EntityHashSet,
    frame: u64,
}

struct Shared<Shape> {
    shape: Shape,
    users: EntityHashSet,
    /// The last frame in which it was brought up to date.
    frame: u64,
}

impl<S: Set> Default for Follower<S> {
    fn default() -> Self {
        let (set, shapes, instances, left, warned) = default();
        Self { set, shapes, instances, left, warned, frame: 0 }
    }
}

impl<S: Set> Follower<S> {
    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    #[cfg(test)]
    pub fn shapes(&self) -> impl Iterator<Item = &S::Shape> {
        self.shapes.values().map(|shared| &shared.shape)
    }

    pub fn tables(&self) -> [Table<'_>; 2] {
        self.set.tables()
    }

    /// An object that the set refuses is named once in a warning: it must not stop the game.
    pub fn follow(
        &mut self,
        entity: Entity,
        object: Option<&Object>,
        layers: &mut Layers,
    ) -> Option<&S::Instance> {
        let old = self.instances.get(&entity).map(|&(key, _)| key);
        let key = object.and_then(|object| S::key(object, old.is_some()));
        if key != old {
            self.remove(entity);
        }
        let (Some(key), Some(object)) = (key, object) else {
            self.warned.remove(&entity);
            return None;
        };
        if let Err(error) = self.place(key, object, layers)
            && self.warned.insert(entity)
        {
            let name = object.name.map_or_else(|| entity.to_string(), Name::to_string);
            warn!("{name} {}: {error}", S::FAULT);
        }
        self.instances.get(&entity).map(|(_, instance)| instance)
    }

    pub fn commit(&mut self) {
        for key in std::mem::take(&mut self.left) {
            if self.shapes.get(&key).is_some_and(|shared| shared.users.is_empty()) {
                self.remove_shape(key);
            }
        }
        self.set.commit();
        self.frame += 1;
    }

    fn place(&mut self, key: S::Key, object: &Object, layers: &mut Layers) -> Result {
        // What changes a shape also changes all its users, so the others will be followed after this one.
        if let Some(shared) = self.shapes.get_mut(&key)
            && std::mem::replace(&mut shared.frame, self.frame) != self.frame
            && self.set.update_shape(&mut shared.shape, object).is_err()
        {
            std::mem::take(&mut shared.users).into_iter().for_each(|user| self.remove(user));
            self.remove_shape(key);
        }
        let shared = match self.shapes.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let shape = self.set.add_shape(key, object)?;
                self.left.push(key);
                entry.insert(Shared { shape, users: default(), frame: self.frame })
            }
        };
        if !shared.users.contains(&object.entity) {
            self.instances.insert(object.entity, (key, self.set.add_instance(&shared.shape)?));
            shared.users.insert(object.entity);
        }
        let (_, instance) = self.instances.get_mut(&object.entity).expect("a user has an instance");
        self.set.place(instance, object, layers)
    }

    fn remove(&mut self, entity: Entity) {
        let Some((key, instance)) = self.instances.remove(&entity) else { return };
        self.set.remove_instance(instance).expect("the instance is in the set");
        if let Some(shared) = self.shapes.get_mut(&key) {
            shared.users.remove(&entity);
        }
        self.left.push(key);
    }

    fn remove_shape(&mut self, key: S::Key) {
        if let Some(shared) = self.shapes.remove(&key) {
            self.set.remove_shape(shared.shape).expect("the shape has no instance");
        }
    }
}
