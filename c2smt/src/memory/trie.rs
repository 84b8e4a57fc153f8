//! A map from integers that is cheap to copy, and quick to compare with a copy of itself.

use std::ops::Range;
use std::rc::Rc;

/// Sixteen children keep both the depth and the cost of copying a node small.
const BITS: u32 = 4;
const FAN: usize = 1 << BITS;

#[derive(Clone)]
enum Node<T> {
    Branch([Link<T>; FAN]),
    Leaf([Option<T>; FAN]),
}

type Link<T> = Option<Rc<Node<T>>>;

#[derive(Clone)]
pub struct Trie<T> {
    root: Link<T>,
    /// The levels of branches above the leaves.
    height: u32,
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Self { root: None, height: 0 }
    }
}

/// Equal only if neither has changed since one was copied from the other.
impl<T> PartialEq for Trie<T> {
    fn eq(&self, other: &Self) -> bool {
        is_shared(&self.root, &other.root)
    }
}

fn is_shared<T>(a: &Link<T>, b: &Link<T>) -> bool {
    a.as_ref().map(Rc::as_ptr) == b.as_ref().map(Rc::as_ptr)
}

fn digit(key: u64, level: u32) -> usize {
    (key >> (level * BITS)) as usize % FAN
}

impl<T: Clone + PartialEq> Trie<T> {
    fn covers(&self, key: u64) -> bool {
        key >> (self.height * BITS) < FAN as u64
    }

    fn grow(&mut self) {
        self.root = self.root.take().map(|root| {
            let mut children: [Link<T>; FAN] = Default::default();
            children[0] = Some(root);
            Rc::new(Node::Branch(children))
        });
        self.height += 1;
    }

    pub fn get(&self, key: u64) -> Option<&T> {
        let (mut node, mut level) = (self.root.as_deref().filter(|_| self.covers(key))?, self.height);
        loop {
            match node {
                Node::Leaf(values) => return values[digit(key, 0)].as_ref(),
                Node::Branch(children) => node = children[digit(key, level)].as_deref()?,
            }
            level -= 1;
        }
    }

    pub fn slot(&mut self, key: u64) -> &mut Option<T> {
        while !self.covers(key) {
            self.grow();
        }
        let (mut link, mut level) = (&mut self.root, self.height);
        loop {
            let empty =
                || Rc::new(if level == 0 { Node::Leaf(Default::default()) } else { Node::Branch(Default::default()) });
            match Rc::make_mut(link.get_or_insert_with(empty)) {
                Node::Leaf(values) => return &mut values[digit(key, 0)],
                Node::Branch(children) => link = &mut children[digit(key, level)],
            }
            level -= 1;
        }
    }

    pub fn insert(&mut self, key: u64, value: T) {
        *self.slot(key) = Some(value);
    }

    pub fn remove(&mut self, keys: Range<u64>) {
        remove(&mut self.root, self.height, 0, &keys);
    }

    pub fn keys(&self) -> Vec<u64> {
        self.differences(&Self::default())
    }

    /// The keys, in order, at which the two maps differ. Shared subtrees are skipped.
    pub fn differences(&self, other: &Self) -> Vec<u64> {
        let mut pair = [self.clone(), other.clone()];
        for trie in &mut pair {
            (trie.height..self.height.max(other.height)).for_each(|_| trie.grow());
        }
        let mut keys = Vec::new();
        differences(&pair[0].root, &pair[1].root, pair[0].height, 0, &mut keys);
        keys
    }
}

fn remove<T: Clone>(link: &mut Link<T>, level: u32, first: u64, keys: &Range<u64>) {
    let last = first + (u64::MAX >> (64 - (level + 1) * BITS));
    if keys.start <= first && last < keys.end {
        *link = None;
    }
    let Some(node) = link.as_mut().filter(|_| keys.start <= last && first < keys.end) else { return };
    match Rc::make_mut(node) {
        Node::Leaf(values) => {
            values.iter_mut().zip(first..).filter(|(_, key)| keys.contains(key)).for_each(|(value, _)| *value = None)
        }
        Node::Branch(children) => {
            for (child, index) in children.iter_mut().zip(0..) {
                remove(child, level - 1, first + (index << (level * BITS)), keys);
            }
        }
    }
    // An empty node that stayed would be walked by every later comparison.
    let is_empty = match &**node {
        Node::Leaf(values) => values.iter().all(Option::is_none),
        Node::Branch(children) => children.iter().all(Option::is_none),
    };
    if is_empty {
        *link = None;
    }
}

fn differences<T: PartialEq>(a: &Link<T>, b: &Link<T>, level: u32, first: u64, keys: &mut Vec<u64>) {
    if is_shared(a, b) {
        return;
    }
    for index in 0..FAN {
        let key = first + ((index as u64) << (level * BITS));
        if level > 0 {
            let [x, y] = [a, b]
                .map(|link| if let Some(Node::Branch(children)) = link.as_deref() { &children[index] } else { &None });
            differences(x, y, level - 1, key, keys);
        } else {
            let [x, y] =
                [a, b].map(|link| if let Some(Node::Leaf(values)) = link.as_deref() { &values[index] } else { &None });
            keys.extend((x != y).then_some(key));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn agrees_with_an_ordinary_map() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut versions = vec![(Trie::default(), BTreeMap::new())];
        for _ in 0..2000 {
            let (mut trie, mut map) = versions[random.usize(versions.len().saturating_sub(5)..versions.len())].clone();
            let key = random.u64(..) >> random.choice([0, 40, 55, 58, 58, 61]).unwrap();
            if random.u8(..8) == 0 {
                let keys = key..key.saturating_add(random.u64(..40));
                map.retain(|key, _| !keys.contains(key));
                trie.remove(keys);
            } else {
                let value = random.u8(..3);
                trie.insert(key, value);
                map.insert(key, value);
            }
            assert_eq!(trie.get(key), map.get(&key));
            let (old_trie, old_map) = random.choice(&versions).unwrap();
            let differing: BTreeSet<u64> =
                map.keys().chain(old_map.keys()).copied().filter(|key| map.get(key) != old_map.get(key)).collect();
            assert_eq!(trie.differences(old_trie), Vec::from_iter(differing));
            versions.push((trie, map));
        }
    }
}
