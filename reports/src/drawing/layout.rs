//! Places the boxes and arrows of a small graph in layers, so that most arrows point one way.
//!
//! Boxes take the even layers. An arrow has a slot of its own in each layer that it crosses, and
//! its label takes the first of them, so no arrow crosses a box and no label covers another.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{DfsEvent, depth_first_search};

/// A position or a size: along the layers, and then across them.
pub(super) type Point = [f64; 2];

const LAYER_GAP: f64 = 18.0;
const SLOT_GAP: f64 = 12.0;
const SWEEPS: usize = 8;

/// An arrow between two different boxes, with the size of its label.
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Point,
}

/// Where an arrow goes.
pub(super) struct Route {
    /// From tail to head. The ends lie on the sides of the boxes.
    pub points: Vec<Point>,
    /// The centre of its label.
    pub label: Point,
}

pub(super) struct Layout {
    pub size: Point,
    pub centres: Vec<Point>,
    pub routes: Vec<Route>,
}

#[derive(Default)]
struct Slot {
    layer: usize,
    size: Point,
    across: f64,
    /// The slots that it is joined to in the layer before, and in the layer after.
    joined: [Vec<usize>; 2],
}

impl Layout {
    pub fn of(boxes: &[Point], links: &[Link]) -> Self {
        let ranks = ranks(boxes.len(), links);
        let slot = |layer, size| Slot { layer, size, ..Slot::default() };
        let mut slots: Vec<_> = boxes.iter().zip(&ranks).map(|(&size, rank)| slot(rank * 2, size)).collect();
        let mut chains = Vec::new();
        for link in links {
            let (first, last) =
                if ranks[link.from] < ranks[link.to] { (link.from, link.to) } else { (link.to, link.from) };
            let mut chain = vec![first];
            for layer in slots[first].layer + 1..slots[last].layer {
                slots.push(slot(layer, if chain.len() == 1 { link.label } else { [0.0; 2] }));
                chain.push(slots.len() - 1);
            }
            chain.push(last);
            for pair in chain.windows(2) {
                slots[pair[0]].joined[1].push(pair[1]);
                slots[pair[1]].joined[0].push(pair[0]);
            }
            chains.push(chain);
        }
        let mut layers = vec![Vec::new(); slots.iter().map(|it| it.layer + 1).max().unwrap_or(0)];
        slots.iter().enumerate().for_each(|(index, slot)| layers[slot.layer].push(index));
        let breadth = arrange(&mut slots, &mut layers);

        let mut bands = Vec::new();
        let mut length = -LAYER_GAP;
        for layer in &layers {
            let depth = layer.iter().map(|&it| slots[it].size[0]).fold(0.0, f64::max);
            bands.push((length + LAYER_GAP, length + LAYER_GAP + depth));
            length += LAYER_GAP + depth;
        }
        let centre = |slot: &Slot| [f64::midpoint(bands[slot.layer].0, bands[slot.layer].1), slot.across];
        let route = |(link, chain): (&Link, &Vec<usize>)| {
            let mut points = Vec::new();
            for (at, &index) in chain.iter().enumerate() {
                let (slot, (start, end)) = (&slots[index], bands[slots[index].layer]);
                let side = |sign: f64| centre(slot)[0] + sign * slot.size[0] / 2.0;
                let (along, across) = match at {
                    0 => ([side(1.0), end], port(&slots, index, 1, chain[1])),
                    _ if at + 1 == chain.len() => {
                        ([start, side(-1.0)], port(&slots, index, 0, chain[at - 1]))
                    }
                    _ => ([start, end], slot.across),
                };
                points.extend(along.map(|along| [along, across]));
            }
            if chain[0] != link.from {
                points.reverse();
            }
            Route { points, label: centre(&slots[chain[1]]) }
        };
        Self {
            size: [length.max(0.0), breadth],
            centres: slots[..boxes.len()].iter().map(centre).collect(),
            routes: links.iter().zip(&chains).map(route).collect(),
        }
    }
}

/// Numbers the boxes so that linked ones differ, and arrows rise except where they close a cycle.
fn ranks(count: usize, links: &[Link]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = (0..count).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(links.iter().rev().map(|link| (nodes[link.from], nodes[link.to])));
    let mut finished = Vec::new();
    depth_first_search(&graph, nodes, |event| {
        if let DfsEvent::Finish(node, _) = event {
            finished.push(node);
        }
    });
    let mut ranks = vec![None; count];
    let around = |node: NodeIndex| graph.neighbors_undirected(node).map(NodeIndex::index);
    for &node in finished.iter().rev() {
        ranks[node.index()] = Some(around(node).filter_map(|it| ranks[it]).max().map_or(0, |rank| rank + 1));
    }
    let mut ranks: Vec<usize> = ranks.into_iter().flatten().collect();
    // A box that only points on is best next to what it points to.
    for &node in &finished {
        if let Some(nearest) = around(node).map(|it| ranks[it]).min().filter(|&it| it > ranks[node.index()]) {
            ranks[node.index()] = nearest - 1;
        }
    }
    ranks
}

/// Orders and spaces each layer so that every slot lies near those that it is joined to.
fn arrange(slots: &mut [Slot], layers: &mut [Vec<usize>]) -> f64 {
    for sweep in 0..=SWEEPS {
        let side = sweep % 2;
        for at in 0..layers.len() {
            let layer = &mut layers[if side == 0 { at } else { layers.len() - 1 - at }];
            let wish = |slot: &Slot| match &slot.joined[side][..] {
                [] => slot.across,
                joined => joined.iter().map(|&it| slots[it].across).sum::<f64>() / joined.len() as f64,
            };
            let mut wishes: Vec<_> = layer.iter().map(|&it| (wish(&slots[it]), it)).collect();
            wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
            *layer = wishes.iter().map(|&(_, index)| index).collect();
            pack(slots, &wishes);
        }
    }
    let edge =
        |sign: f64| slots.iter().map(|it| sign * it.across + it.size[1] / 2.0).fold(f64::MIN, f64::max);
    let (low, high) = (-edge(-1.0), edge(1.0));
    slots.iter_mut().for_each(|slot| slot.across -= low);
    (high - low).max(0.0)
}

/// Moves slots, in this order and without overlap, as near to their wishes as they can all be.
fn pack(slots: &mut [Slot], wishes: &[(f64, usize)]) {
    // Runs of touching slots: the sum of the shifts that they wish for, and how many they are.
    let mut runs: Vec<(f64, usize)> = Vec::new();
    let mut used = 0.0;
    for &(wish, index) in wishes {
        let slot = &mut slots[index];
        slot.across = used + slot.size[1] / 2.0;
        used += slot.size[1] + SLOT_GAP;
        let mut run = (wish - slot.across, 1);
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 as f64 > run.0 / run.1 as f64) {
            run = (last.0 + run.0, last.1 + run.1);
        }
        runs.push(run);
    }
    let shifts = runs.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    wishes.iter().zip(shifts).for_each(|(&(_, index), shift)| slots[index].across += shift);
}

/// Spreads the arrows on one side of a box, in the order of where they lead.
fn port(slots: &[Slot], index: usize, side: usize, toward: usize) -> f64 {
    let (slot, joined) = (&slots[index], &slots[index].joined[side]);
    let before = joined.iter().filter(|&&it| slots[it].across < slots[toward].across).count();
    let share = (before + 1) as f64 / (joined.len() + 1) as f64;
    slot.across + (share - 0.5) * slot.size[1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_overlaps_and_arrows_join_their_boxes() {
        for count in 2..12 {
            let boxes: Vec<_> =
                (0..count).map(|n| [40.0 + 9.0 * n as f64, 20.0 + 7.0 * (n % 3) as f64]).collect();
            let ends = (0..count * 2).map(|n| (n % count, (n * n / 3 + 1) % count)).filter(|(a, b)| a != b);
            let links: Vec<_> = ends.map(|(from, to)| Link { from, to, label: [30.0, 14.0] }).collect();
            let layout = Layout::of(&boxes, &links);

            let labels = layout.routes.iter().map(|route| (route.label, [30.0, 14.0]));
            let all: Vec<_> = layout.centres.iter().copied().zip(boxes.clone()).chain(labels).collect();
            let gap = |a: (Point, Point), b: (Point, Point)| {
                let on = |axis: usize| (a.0[axis] - b.0[axis]).abs() - (a.1[axis] + b.1[axis]) / 2.0;
                on(0).max(on(1))
            };
            for (at, &one) in all.iter().enumerate() {
                assert!(all[..at].iter().all(|&other| gap(one, other) > 0.0));
                assert!((0..2).all(|axis| one.0[axis] + one.1[axis] / 2.0 <= layout.size[axis] + 1e-6));
            }
            for (link, route) in links.iter().zip(&layout.routes) {
                assert!(gap((route.points[0], [0.0; 2]), all[link.from]).abs() < 1e-6);
                assert!(gap((*route.points.last().unwrap(), [0.0; 2]), all[link.to]).abs() < 1e-6);
            }
        }
    }
}
