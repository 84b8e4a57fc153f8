//! The graph along which arrays of one sort share their elements in a candidate.

use acdlp_smtlib::{Op, TermId, Terms, Value};
use hashbrown::HashMap;

use super::candidate::Candidate;

/// An array of a [`Graph`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node(usize);

/// A distinct value of the index sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Place(pub(super) usize);

/// Why two arrays agree.
#[derive(Clone, Copy)]
pub(super) enum Link {
    /// One is the other with a write at this index, which has this place. They agree everywhere else.
    Write(TermId, Place),
    /// This formula has this value: it is an equality, or the condition of an `ite`.
    Given(TermId, bool),
}

/// How a search came to a node.
#[derive(Clone, Copy)]
struct Visit {
    search: usize,
    /// The position of the seed that it came from.
    seed: usize,
    via: Option<(Node, Link)>,
}

/// Where the regions of two seeds touch.
pub(super) struct Meeting {
    pub(super) seeds: [usize; 2],
    nodes: [Node; 2],
    link: Option<Link>,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: HashMap<TermId, Node>,
    arrays: Vec<TermId>,
    edges: Vec<Vec<(Node, Link)>>,
    places: HashMap<Value, Place>,
    /// The value of each place.
    pub(super) indices: Vec<Value>,
    visits: Vec<Visit>,
    search: usize,
}

impl Graph {
    /// Edges lead from an array to the one it is made from. Under an equality they also lead back: only there can an
    /// array constrain those made from it.
    pub(super) fn new(terms: &Terms, candidate: &mut Candidate, arrays: &[TermId], equalities: &[TermId]) -> Graph {
        let mut graph = Graph {
            nodes: arrays.iter().enumerate().map(|(position, &array)| (array, Node(position))).collect(),
            arrays: arrays.to_vec(),
            visits: vec![Visit { search: 0, seed: 0, via: None }; arrays.len()],
            ..Graph::default()
        };
        let down: Vec<_> = arrays.iter().map(|&array| graph.source_of(terms, candidate, array)).collect();
        graph.edges = down.iter().map(|edge| edge.iter().copied().collect()).collect();
        let mut two_way = vec![false; arrays.len()];
        for &equality in equalities {
            let sides = [0, 1].map(|side| graph.node(terms.args(equality)[side]));
            for [mut node, other] in [sides, [sides[1], sides[0]]] {
                graph.edges[node.0].push((other, Link::Given(equality, true)));
                while let Some((below, link)) = down[node.0].filter(|_| !two_way[node.0]) {
                    two_way[node.0] = true;
                    graph.edges[below.0].push((node, link));
                    node = below;
                }
            }
        }
        graph
    }

    pub(super) fn node(&self, array: TermId) -> Node {
        self.nodes[&array]
    }

    pub(super) fn array(&self, node: Node) -> TermId {
        self.arrays[node.0]
    }

    pub(super) fn place(&mut self, index: Value) -> Place {
        *self.places.entry(index).or_insert_with_key(|index| {
            self.indices.push(index.clone());
            Place(self.indices.len() - 1)
        })
    }

    /// Spreads out from all `seeds` at once, across any link but a write at `place`. Gives each node reached with
    /// its nearest seed, and the meetings of seeds that `differ`.
    pub(super) fn spread(
        &mut self,
        seeds: impl Iterator<Item = Node>,
        place: Option<Place>,
        differ: impl Fn(usize, usize) -> bool,
    ) -> (Vec<(Node, usize)>, Vec<Meeting>) {
        self.search += 1;
        let (mut reached, mut meetings) = (Vec::new(), Vec::new());
        let mut arrive = |reached: &mut Vec<(Node, usize)>, node: Node, seed: usize, via: Option<(Node, Link)>| {
            let visit = &mut self.visits[node.0];
            if visit.search != self.search {
                *visit = Visit { search: self.search, seed, via };
                reached.push((node, seed));
            } else if visit.seed != seed && differ(visit.seed, seed) {
                let from = via.map_or(node, |(from, _)| from);
                meetings.push(Meeting { seeds: [seed, visit.seed], nodes: [from, node], link: via.map(|via| via.1) });
                // Seeds on one node meet in a chain. Were they all to meet the first, the next candidate could part
                // just that one from the rest.
                if via.is_none() {
                    visit.seed = seed;
                }
            }
        };
        seeds.enumerate().for_each(|(seed, node)| arrive(&mut reached, node, seed, None));
        let mut next = 0;
        while let Some(&(node, seed)) = reached.get(next) {
            for &(neighbour, link) in &self.edges[node.0] {
                if !matches!(link, Link::Write(_, written) if Some(written) == place) {
                    arrive(&mut reached, neighbour, seed, Some((node, link)));
                }
            }
            next += 1;
        }
        (reached, meetings)
    }

    /// The links from the seed of the last search to `node`.
    pub(super) fn path_to(&self, node: Node) -> impl Iterator<Item = Link> {
        std::iter::successors(self.visits[node.0].via, |&(from, _)| self.visits[from.0].via).map(|(_, link)| link)
    }

    /// The links from each of its seeds to a meeting of the last search.
    pub(super) fn paths(&self, meeting: &Meeting) -> [Vec<Link>; 2] {
        let first = self.path_to(meeting.nodes[0]).chain(meeting.link);
        [first.collect(), self.path_to(meeting.nodes[1]).collect()]
    }

    fn source_of(&mut self, terms: &Terms, candidate: &mut Candidate, array: TermId) -> Option<(Node, Link)> {
        match (terms.op(array), terms.args(array)) {
            (Op::Store, &[older, index, _]) => {
                Some((self.node(older), Link::Write(index, self.place(candidate.value(terms, index)))))
            }
            (Op::Ite, &[condition, ..]) => {
                let link = Link::Given(condition, candidate.holds(terms, condition));
                Some((self.node(candidate.branch(terms, array)), link))
            }
            _ => None,
        }
    }
}
