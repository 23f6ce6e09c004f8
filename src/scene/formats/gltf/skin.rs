//! Skins, in the pose that the nodes have with no animation.

use std::collections::hash_map::{Entry, HashMap};

use glam::{DAffine3, DMat4};

use super::accessor::Accessor;
use super::document::{Document, get};
use crate::scene::error::Result;
use crate::scene::limits;

pub struct Skins<'a> {
    document: &'a Document<'a>,
    parents: HashMap<usize, usize>,
    posed: HashMap<usize, Vec<DMat4>>,
}

impl<'a> Skins<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        let nodes = document.root.nodes.iter().enumerate();
        let links = nodes.flat_map(|(parent, node)| {
            node.children.iter().flatten().map(move |child| (child.value(), parent))
        });
        Self { document, parents: links.collect(), posed: HashMap::new() }
    }

    /// For each joint of a skin, the transform from the mesh's space to the scene's.
    pub fn joints(&mut self, index: usize) -> Result<&[DMat4]> {
        let Self { document, parents, posed } = self;
        let slot = match posed.entry(index) {
            Entry::Occupied(joints) => return Ok(joints.into_mut()),
            Entry::Vacant(slot) => slot,
        };
        let skin = get(&document.root.skins, index, "skin")?;
        let unbind = skin.inverse_bind_matrices.map(|at| Accessor::new(document, at.value(), 16));
        let unbind = unbind.transpose()?;
        let joints = skin.joints.iter().enumerate().map(|(joint, node)| {
            let mut world = DAffine3::IDENTITY;
            let line = std::iter::successors(Some(node.value()), |node| parents.get(node).copied());
            for (ancestor, depth) in line.zip(1_u64..) {
                limits::NODE_DEPTH.check(depth)?;
                world = *get(&document.transforms, ancestor, "node")? * world;
            }
            Ok(world * unbind.as_ref().map_or(Ok(DMat4::IDENTITY), |all| all.matrix(joint))?)
        });
        Ok(slot.insert(joints.collect::<Result<_>>()?))
    }
}
