//! Chooses an instance, or a piece of a mesh, by walking down a light tree.

use glam::Vec2;

use super::Twin;
use super::gloss::Receiver;
use super::importance::{Estimate, Outlook, Tree};
use crate::lights::table::{
    CUT_ADDRESS, LINK_BITS, LINK_IS_INTERIOR, LINK_SEPARATES, LINK_SPLITS_Y, LINK_TO_CUT, MAX_CUT,
};
use crate::sampler::hash::BELOW_ONE;

/// The way to a leaf. Where the shader has `is_given`, this is in an `Option`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Route {
    pub cut_index: u32,
    pub bit_trail: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub link: u32,
    pub probability: f32,
    pub u: Vec2,
    /// `None` where the shader has zero.
    pub far_node: Option<u32>,
}

fn rescale(coordinate: f32, start: f32, share: f32) -> f32 {
    ((coordinate - start) / share.max(1e-37)).min(BELOW_ONE)
}

/// Returns which child it is, too.
fn choose_child(
    parent: Choice,
    links: [u32; 2],
    weights: [f32; 2],
    given: Option<usize>,
) -> (usize, Choice) {
    let (total, mut u) = (weights[0] + weights[1], parent.u);
    let axis = usize::from(parent.link & LINK_SPLITS_Y != 0);
    let chosen_sum = total * u[axis];
    let child = given.unwrap_or(usize::from(chosen_sum >= weights[0]));
    u[axis] = rescale(chosen_sum, [0.0, weights[0]][child], weights[child]);
    let probability = parent.probability * (weights[child] / total.max(1e-37));
    (child, Choice { link: links[child], probability, u, far_node: None })
}

impl Twin<'_> {
    fn choose_in_cut(
        self,
        tree: &Tree,
        receiver: &Receiver,
        u: Vec2,
        route: Option<Route>,
    ) -> Choice {
        if tree.root & 3 != LINK_TO_CUT {
            return Choice { link: tree.root, probability: 1.0, u, far_node: None };
        }
        let count = ((tree.root >> LINK_BITS) as usize).min(MAX_CUT);
        if count == 0 {
            return Choice { link: 0, probability: 0.0, u, far_node: None };
        }
        let address = |index: usize| tree.base + (CUT_ADDRESS + 2 * index) as u32;
        let (mut sums, mut reaching) = ([0.0; MAX_CUT + 1], [0.0; MAX_CUT + 1]);
        let mut is_far = [false; MAX_CUT];
        for index in 0..count {
            let importance = self.importance(&self.cluster(address(index)), tree, receiver);
            sums[index + 1] = sums[index] + self.tempered(importance.light);
            reaching[index + 1] = reaching[index] + f32::from(importance.light > 0.0);
            is_far[index] = importance.is_far;
        }
        let addend = sums[count] * self.defensive_share(receiver) / count as f32;
        sums.iter_mut().zip(reaching).for_each(|(sum, nodes)| *sum += addend * nodes);
        let chosen_sum = u.x * sums[count];
        let under_u = sums[1..count].partition_point(|&start| start <= chosen_sum);
        let chosen = route.map_or(under_u, |route| (route.cut_index as usize).min(count - 1));
        let share = sums[chosen + 1] - sums[chosen];
        Choice {
            link: self.cluster(address(chosen)).link,
            probability: share / sums[count].max(1e-37),
            u: u.with_x(rescale(chosen_sum, sums[chosen], share)),
            far_node: is_far[chosen].then_some(address(chosen)),
        }
    }

    pub(super) fn descend(
        self,
        tree: &Tree,
        receiver: &Receiver,
        u: Vec2,
        route: Option<Route>,
    ) -> Choice {
        let mut choice = self.choose_in_cut(tree, receiver, u, route);
        let mut bit_trail = route.map(|route| route.bit_trail);
        let mut outlook = None;
        while choice.link & LINK_IS_INTERIOR != 0 {
            let address = tree.base + (choice.link >> LINK_BITS);
            let children = [self.cluster(address), self.cluster(address + 2)];
            if let Some(node) = choice.far_node {
                outlook = Some(Outlook::new(&self.cluster(node), tree));
            }
            let estimates = children.each_ref().map(|child| match &outlook {
                Some(outlook) => {
                    Estimate { light: self.far_importance(child, outlook), is_far: false }
                }
                None => self.importance(child, tree, receiver),
            });
            let mut weights = estimates.map(|estimate| estimate.light);
            if choice.link & LINK_SEPARATES != 0 {
                if outlook.is_none() {
                    weights = weights.map(|weight| self.tempered(weight));
                }
                let addend = (weights[0] + weights[1]) * (0.5 * self.defensive_share(receiver));
                weights = weights.map(|weight| if weight > 0.0 { weight + addend } else { weight });
            }
            let (links, given) =
                ([children[0].link, children[1].link], bit_trail.map(|bits| bits as usize & 1));
            let (child, next) = choose_child(choice, links, weights, given);
            (choice, bit_trail) = (next, bit_trail.map(|bits| bits >> 1));
            choice.far_node = estimates[child].is_far.then_some(address + 2 * child as u32);
        }
        choice
    }
}
