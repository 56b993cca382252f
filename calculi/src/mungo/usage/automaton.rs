//! The automaton of a program's usages, and its equal states.
//!
//! The thesis does not define equality of usages. Here two are equal if they unfold to the same
//! tree, whatever the order of their branches and the names of their variables.

use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::SmallVec;

use super::Side;
use super::text::{Point, Shape, Text};
use crate::mungo::syntax::MethodName;

/// What leads from one usage to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edge {
    /// A call.
    Method(MethodName),
    /// The result of the call before.
    Select(bool),
    /// The step into one side of a parallel.
    Side(Side),
    /// The step past a parallel, once both sides are at `end`.
    Join,
}

/// Usages as nodes, each with the point that spells it. A variable is an edge back to its `rec`.
pub(super) struct Automaton {
    graph: DiGraph<Option<Point>, Edge>,
    /// The node of each point.
    pub(super) nodes: Vec<NodeIndex>,
}

/// The node of every `end`.
const END: usize = 0;
/// The node of an unbound variable, and of a `rec` that unfolds only to itself. It has no edges.
const DEAD: usize = 1;

impl Automaton {
    pub(super) fn new(text: &Text) -> Self {
        let count = text.points.len();
        let mut graph = DiGraph::with_capacity(count + 2, count);
        let [end, dead] = [END, DEAD].map(|_| graph.add_node(None));
        let mut nodes = vec![NodeIndex::end(); count];
        let mut aliases = Vec::new();
        for mut point in Point(0).until(Point(count as u32)) {
            while nodes[point.index()] == NodeIndex::end() {
                nodes[point.index()] = match (text.stands_for(point), &text.points[point.index()].shape) {
                    (Some(other), _) => {
                        // Until the chain ends, so that one which meets itself is dead.
                        nodes[point.index()] = dead;
                        aliases.push(std::mem::replace(&mut point, other));
                        continue;
                    }
                    (None, Shape::End) => end,
                    (None, Shape::Var(..)) => dead,
                    (None, _) => graph.add_node(Some(point)),
                };
            }
            aliases.drain(..).for_each(|alias| nodes[alias.index()] = nodes[point.index()]);
        }
        for node in graph.node_indices() {
            let Some(point) = graph[node] else { continue };
            let mut link = |edge, to: Point| _ = graph.add_edge(node, nodes[to.index()], edge);
            match text.points[point.index()].shape {
                Shape::Branch(ref arms) => {
                    arms.iter().for_each(|&(method, to)| link(Edge::Method(method), to))
                }
                Shape::Choice([yes, no]) => {
                    link(Edge::Select(true), yes);
                    link(Edge::Select(false), no);
                }
                Shape::Par { sides: [left, right], next, .. } => {
                    link(Edge::Side(Side::Left), left);
                    link(Edge::Side(Side::Right), right);
                    link(Edge::Join, next);
                }
                Shape::End | Shape::Var(..) | Shape::Rec(..) => {}
            }
        }
        Self { graph, nodes }
    }

    /// For each node, whether some path leads from it to `end` without going into a side.
    pub(super) fn can_finish(&self) -> Vec<bool> {
        let mut can = vec![false; self.graph.node_count()];
        let mut pending = vec![NodeIndex::new(END)];
        can[END] = true;
        while let Some(node) = pending.pop() {
            for edge in self.graph.edges_directed(node, Incoming) {
                if !matches!(edge.weight(), Edge::Side(_))
                    && !std::mem::replace(&mut can[edge.source().index()], true)
                {
                    pending.push(edge.source());
                }
            }
        }
        can
    }

    /// Numbers the nodes so that equal usages, and only they, share a number, and counts the numbers.
    /// `end` is 0. Blocks are split until each is stable; only a node whose successor moved is looked at again.
    pub(super) fn blocks(&self) -> (Vec<u32>, usize) {
        let mut blocks = vec![1; self.graph.node_count()];
        blocks[END] = 0;
        let mut sizes = vec![1, blocks.len() - 1];
        let mut suspects: Vec<_> = self.graph.node_indices().skip(DEAD).collect();
        let mut signed = Vec::with_capacity(suspects.len());
        while !suspects.is_empty() {
            signed.extend(suspects.drain(..).filter(|node| sizes[blocks[node.index()] as usize] > 1).map(
                |node| {
                    let edges =
                        self.graph.edges(node).map(|edge| (*edge.weight(), blocks[edge.target().index()]));
                    let mut edges: SmallVec<[_; 3]> = edges.collect();
                    edges.sort_unstable();
                    edges.dedup();
                    (blocks[node.index()], edges, node)
                },
            ));
            signed.sort_unstable();
            for block in signed.chunk_by(|a, b| a.0 == b.0) {
                let (old, groups) = (block[0].0 as usize, || block.chunk_by(|a, b| a.1 == b.1));
                // The nodes that are no suspects keep the number; without any, the largest group does.
                let stays =
                    (block.len() == sizes[old]).then(|| groups().max_by_key(|group| group.len())).flatten();
                for group in groups().filter(|group| stays.is_none_or(|stays| stays[0].2 != group[0].2)) {
                    for &(_, _, node) in group {
                        blocks[node.index()] = sizes.len() as u32;
                        suspects.extend(self.graph.neighbors_directed(node, Incoming));
                    }
                    sizes[old] -= group.len();
                    sizes.push(group.len());
                }
            }
            signed.clear();
            suspects.sort_unstable();
            suspects.dedup();
        }
        (blocks, sizes.len())
    }

    /// Each node that a point spells, with that point.
    pub(super) fn spelled(&self) -> impl Iterator<Item = (NodeIndex, Point)> {
        self.graph.node_indices().filter_map(|node| Some((node, self.graph[node]?)))
    }
}
