//! The store of hash-consed terms.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use crate::{BitVec, Int, Op, Sort, SortError, SortKind, Symbol, Value};

/// A term of one [`Terms`]. Equal terms have equal ids, and a term's id is above those of its arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct TermId(u32);

impl TermId {
    /// `false`.
    pub const FALSE: TermId = TermId(0);
    /// `true`.
    pub const TRUE: TermId = TermId(1);

    /// Its position in the store, for dense tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for TermId {
    #[inline]
    fn from(value: bool) -> TermId {
        TermId(value.into())
    }
}

/// A declared constant or function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct FunId(u32);

/// The signature of a declared constant or function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name, without quoting bars. Names need not be unique.
    pub name: Box<str>,
    /// The sorts of its arguments; none for a constant.
    pub domain: Box<[Sort]>,
    /// The sort of its result.
    pub range: Sort,
}

#[derive(Clone, Copy)]
struct Node {
    op: Op,
    sort: Sort,
    /// Into `arguments`, or into `literals` for a bit-vector literal.
    start: u32,
    arity: u32,
}

const SUCCESSORS: usize = 2;
/// Marks a free place among the successors of a term. It has no arguments, so it succeeds nothing.
const NO_SUCCESSOR: TermId = TermId::FALSE;

/// All terms, sorts and declarations. Terms are stored as written: nothing is rewritten here.
#[derive(Clone)]
pub struct Terms {
    nodes: Vec<Node>,
    arguments: Vec<TermId>,
    literals: Vec<BitVec>,
    functions: Vec<Function>,
    sorts: Vec<SortKind>,
    has_declared_sorts: bool,
    is_extended: bool,
    has_floats: bool,
    array_sorts: HashMap<(Sort, Sort), Sort>,
    /// By term: the first terms that have it as their latest argument. Most terms are found here, close to where the
    /// store is growing. Only the rest go to `interned`, where each look is a cache miss.
    successors: Vec<[TermId; SUCCESSORS]>,
    /// Each term beside its hash, so that growing the table touches no node.
    interned: HashTable<(u32, TermId)>,
    hasher: DefaultHashBuilder,
}

impl Default for Terms {
    fn default() -> Terms {
        Terms::new()
    }
}

impl Terms {
    /// A store that holds only `false` and `true`.
    pub fn new() -> Terms {
        Terms {
            nodes: vec![Node { op: Op::Const, sort: Sort::BOOL, start: 0, arity: 0 }; 2],
            arguments: Vec::new(),
            literals: Vec::new(),
            functions: Vec::new(),
            sorts: vec![SortKind::Int, SortKind::RoundingMode, SortKind::Declared("Real".to_owned())],
            has_declared_sorts: false,
            is_extended: false,
            has_floats: false,
            array_sorts: HashMap::new(),
            successors: vec![[NO_SUCCESSOR; SUCCESSORS]; 2],
            interned: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// How many terms there are.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Frees all terms but the first `count`, and never `false` or `true`. Their ids must not be used again.
    /// Sorts and functions stay, as none of them holds a term.
    pub fn truncate(&mut self, count: usize) {
        let count = count.clamp(2, self.count());
        for node in self.nodes.drain(count..).rev() {
            match node.op {
                Op::Const => self.literals.truncate(node.start as usize),
                Op::Var(_) | Op::Bound(_) => {}
                _ => self.arguments.truncate(node.start as usize),
            }
        }
        // The successors of a term are older than those in the table, so none is left there behind a free place.
        self.successors.truncate(count);
        self.successors.iter_mut().flatten().filter(|term| term.index() >= count).for_each(|term| *term = NO_SUCCESSOR);
        self.successors.shrink_to_fit();
        self.interned.retain(|(_, term)| term.index() < count);
        self.interned.shrink_to_fit(|entry| spread(entry.0));
        self.nodes.shrink_to_fit();
        self.arguments.shrink_to_fit();
        self.literals.shrink_to_fit();
    }

    /// `(Array index element)`.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Sort {
        self.array_sorts.get(&(index, element)).copied().unwrap_or_else(|| {
            self.is_extended |= index == Sort::INT || element == Sort::INT;
            self.has_floats |= index.is_floating() || element.is_floating();
            let sort = self.add_sort(SortKind::Array(index, element));
            self.array_sorts.insert((index, element), sort);
            sort
        })
    }

    /// A new uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Sort {
        self.has_declared_sorts = true;
        self.add_sort(SortKind::Declared(name.to_owned()))
    }

    /// Whether any uninterpreted sort has been declared.
    pub fn has_declared_sorts(&self) -> bool {
        self.has_declared_sorts
    }

    /// Whether anything beyond QF_AUFBV has been made: a record sort, an integer term, a float or a bound variable.
    pub fn is_extended(&self) -> bool {
        self.is_extended || self.has_floats
    }

    /// Whether any term, function or array sort has been made with a float or a rounding mode.
    pub fn has_floats(&self) -> bool {
        self.has_floats
    }

    /// What a sort stands for.
    pub fn sort_kind(&self, sort: Sort) -> SortKind {
        match sort.table_index() {
            Some(index) => self.sorts[index].clone(),
            None if sort == Sort::BOOL => SortKind::Bool,
            None => sort.format().map_or_else(|| SortKind::BitVec(sort.width().expect("a word")), SortKind::Float),
        }
    }

    /// The index and element sorts of an array sort.
    pub fn array_parts(&self, sort: Sort) -> Option<(Sort, Sort)> {
        match self.sorts[sort.table_index()?] {
            SortKind::Array(index, element) => Some((index, element)),
            _ => None,
        }
    }

    /// A sort as SMT-LIB writes it.
    pub fn sort_name(&self, sort: Sort) -> String {
        match self.sort_kind(sort) {
            SortKind::Bool => "Bool".to_owned(),
            SortKind::BitVec(width) => format!("(_ BitVec {width})"),
            SortKind::Array(index, element) => format!("(Array {} {})", self.sort_name(index), self.sort_name(element)),
            SortKind::Declared(name) => Symbol(&name).to_string(),
            SortKind::Int => "Int".to_owned(),
            SortKind::Float(format) => {
                format!("(_ FloatingPoint {} {})", format.exponent_bits(), format.significand_bits())
            }
            SortKind::RoundingMode => "RoundingMode".to_owned(),
            SortKind::Record(record) if record.arguments.is_empty() => Symbol(&record.name).to_string(),
            SortKind::Record(record) => {
                let arguments: Vec<String> = record.arguments.iter().map(|&sort| self.sort_name(sort)).collect();
                format!("({} {})", Symbol(&record.name), arguments.join(" "))
            }
        }
    }

    /// A new constant, distinct from every other whatever its name.
    pub fn declare_const(&mut self, name: &str, sort: Sort) -> TermId {
        let function = self.declare_fun(name, &[], sort);
        self.push(Node { op: Op::Var(function), sort, start: 0, arity: 0 })
    }

    /// A new variable for [`Op::Forall`], [`Op::Exists`] or [`Op::Lambda`]. It has no meaning outside its binder.
    pub fn bound_variable(&mut self, name: &str, sort: Sort) -> TermId {
        self.is_extended = true;
        let function = self.declare_fun(name, &[], sort);
        self.push(Node { op: Op::Bound(function), sort, start: 0, arity: 0 })
    }

    /// A new function, for use in [`Op::Apply`].
    pub fn declare_fun(&mut self, name: &str, domain: &[Sort], range: Sort) -> FunId {
        self.is_extended |= range == Sort::INT || domain.contains(&Sort::INT);
        self.has_floats |= range.is_floating() || domain.iter().any(|sort| sort.is_floating());
        self.functions.push(Function { name: name.into(), domain: domain.into(), range });
        FunId(self.functions.len() as u32 - 1)
    }

    /// The signature of a declared constant or function.
    pub fn function(&self, function: FunId) -> &Function {
        &self.functions[function.0 as usize]
    }

    /// The name of an operator that comes from a declaration.
    pub(crate) fn declared_name(&self, op: Op) -> Option<&str> {
        match op {
            Op::Var(function) | Op::Apply(function) | Op::Bound(function) => Some(&self.function(function).name),
            Op::Construct(sort) => Some(&self.record(sort)?.constructor),
            Op::Field(sort, position) => Some(&self.record(sort)?.fields.get(position as usize)?.0),
            _ => None,
        }
    }

    /// A bit-vector literal.
    pub fn bit_vec(&mut self, value: BitVec) -> TermId {
        let hash = self.hasher.hash_one(&value) as u32;
        self.find(hash, |term| self.as_bit_vec(term) == Some(&value)).unwrap_or_else(|| {
            let start = self.literals.len() as u32;
            let node = Node { op: Op::Const, sort: Sort::bit_vec(value.width()), start, arity: 0 };
            self.literals.push(value);
            self.intern(hash, node)
        })
    }

    /// The bit-vector literal `value` modulo `2^width`.
    pub fn number(&mut self, width: u32, value: impl Into<Int>) -> TermId {
        self.bit_vec(BitVec::new(width, value))
    }

    /// The term for an integer: `ubv_to_int` of the narrowest literal, negated if need be. Panics if that literal
    /// would be wider than [`MAX_WIDTH`](crate::MAX_WIDTH).
    pub fn integer(&mut self, value: &Int) -> TermId {
        let magnitude = value.abs();
        let literal = self.number(magnitude.bit_length().max(1), magnitude);
        let numeral = self.app(Op::UbvToInt, &[literal]);
        if value.is_negative() { self.app(Op::IntSub, &[numeral]) } else { numeral }
    }

    /// The literal for a Boolean, a bit-vector, a float or a rounding mode.
    pub fn literal(&mut self, value: Value) -> Option<TermId> {
        match value {
            Value::Bool(value) => Some(value.into()),
            Value::BitVec(value) => Some(self.bit_vec(value)),
            Value::Float(value) => Some(self.float(&value)),
            Value::RoundingMode(mode) => Some(self.rounding_mode(mode)),
            _ => None,
        }
    }

    /// `(op args...)`, if it is well sorted.
    pub fn try_app(&mut self, op: Op, args: &[TermId]) -> Result<TermId, SortError> {
        let is_it = |term: TermId| self.args(term) == args && self.op(term) == op;
        if let Some(latest) = args.iter().max() {
            for (place, term) in self.successors[latest.index()].into_iter().enumerate() {
                if term == NO_SUCCESSOR {
                    let node = self.application(op, args)?;
                    let term = self.push(node);
                    self.successors[latest.index()][place] = term;
                    return Ok(term);
                } else if is_it(term) {
                    return Ok(term);
                }
            }
        }
        let hash = self.hasher.hash_one((op, args)) as u32;
        if let Some(term) = self.find(hash, is_it) {
            return Ok(term);
        }
        let node = self.application(op, args)?;
        Ok(self.intern(hash, node))
    }

    /// The node for a new `(op args...)`, whose arguments it stores.
    fn application(&mut self, op: Op, args: &[TermId]) -> Result<Node, SortError> {
        let sort = self.result_sort(op, args)?;
        self.is_extended |= op.is_extended();
        self.has_floats |= matches!(op, Op::Float(_));
        let node = Node { op, sort, start: self.arguments.len() as u32, arity: args.len() as u32 };
        self.arguments.extend_from_slice(args);
        Ok(node)
    }

    /// `(op args...)`. Panics unless it is well sorted.
    #[track_caller]
    pub fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        match self.try_app(op, args) {
            Ok(term) => term,
            Err(error) => panic!("{error}"),
        }
    }

    /// The head of a term.
    #[inline]
    pub fn op(&self, term: TermId) -> Op {
        self.nodes[term.index()].op
    }

    /// The arguments of a term.
    #[inline]
    pub fn args(&self, term: TermId) -> &[TermId] {
        let node = &self.nodes[term.index()];
        if node.arity == 0 { &[] } else { &self.arguments[node.start as usize..][..node.arity as usize] }
    }

    /// The sort of a term.
    #[inline]
    pub fn sort(&self, term: TermId) -> Sort {
        self.nodes[term.index()].sort
    }

    /// The width of a bit-vector term; 0 for any other.
    #[inline]
    pub fn width(&self, term: TermId) -> u32 {
        self.sort(term).width().unwrap_or(0)
    }

    /// The value of `true` or `false`.
    #[inline]
    pub fn as_bool(&self, term: TermId) -> Option<bool> {
        (term <= TermId::TRUE).then_some(term == TermId::TRUE)
    }

    /// The value of a bit-vector literal.
    #[inline]
    pub fn as_bit_vec(&self, term: TermId) -> Option<&BitVec> {
        let node = &self.nodes[term.index()];
        (matches!(node.op, Op::Const) && node.sort != Sort::BOOL).then(|| &self.literals[node.start as usize])
    }

    /// The value of a literal.
    pub fn as_value(&self, term: TermId) -> Option<Value> {
        self.as_bool(term).map(Value::Bool).or_else(|| self.as_bit_vec(term).cloned().map(Value::BitVec))
    }

    /// The terms under `roots`, each once and after its arguments. The walk leaves out, and does not look under,
    /// any term for which `enter` is false; `enter` must be false for a term that it has accepted before.
    pub fn post_order(&self, roots: &[TermId], mut enter: impl FnMut(TermId) -> bool) -> Vec<TermId> {
        let mut order = Vec::new();
        let mut stack: Vec<(TermId, usize)> = Vec::new();
        for &root in roots {
            if enter(root) {
                stack.push((root, 0));
            }
            while let Some((term, next)) = stack.last_mut() {
                if let Some(&arg) = self.args(*term).get(*next) {
                    *next += 1;
                    if enter(arg) {
                        stack.push((arg, 0));
                    }
                } else {
                    order.push(*term);
                    stack.pop();
                }
            }
        }
        order
    }

    /// All terms under `roots`, each once and after its arguments.
    pub fn cone(&self, roots: &[TermId]) -> Vec<TermId> {
        let mut seen = vec![0u64; self.count().div_ceil(64)];
        self.post_order(roots, |term| {
            let (word, bit) = (&mut seen[term.index() / 64], 1 << (term.index() % 64));
            let fresh = *word & bit == 0;
            *word |= bit;
            fresh
        })
    }

    /// What a sort stands for, unless it is Boolean, a bit-vector or a float.
    pub(crate) fn listed_sort(&self, sort: Sort) -> Option<&SortKind> {
        sort.table_index().map(|index| &self.sorts[index])
    }

    pub(crate) fn add_sort(&mut self, kind: SortKind) -> Sort {
        self.is_extended |= matches!(kind, SortKind::Record(_));
        self.sorts.push(kind);
        Sort::from_table(self.sorts.len() - 1)
    }

    #[inline]
    fn find(&self, hash: u32, matches: impl Fn(TermId) -> bool) -> Option<TermId> {
        self.interned.find(spread(hash), |&(other, term)| other == hash && matches(term)).map(|entry| entry.1)
    }

    fn intern(&mut self, hash: u32, node: Node) -> TermId {
        let term = self.push(node);
        self.interned.insert_unique(spread(hash), (hash, term), |entry| spread(entry.0));
        term
    }

    fn push(&mut self, node: Node) -> TermId {
        self.nodes.push(node);
        self.successors.push([NO_SUCCESSOR; SUCCESSORS]);
        TermId(self.nodes.len() as u32 - 1)
    }
}

/// The table reads both ends of a hash.
#[inline]
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_terms_stay_one_term_across_truncation() {
        let mut rng = fastrand::Rng::with_seed(5);
        let mut terms = Terms::new();
        let mut pool: Vec<TermId> = (0..3).map(|_| terms.declare_const("p", Sort::BOOL)).collect();
        let (kept, mut known) = (terms.count(), HashMap::new());
        for step in 1..20_000 {
            if step % 50 == 0 {
                terms.truncate(rng.usize(kept..=terms.count()));
                pool.retain(|term| term.index() < terms.count());
                known.retain(|_, term: &mut TermId| term.index() < terms.count());
            }
            let op = [Op::And, Op::Or, Op::Xor][rng.usize(..3)];
            let args = [(); 2].map(|()| pool[rng.usize(..pool.len().min(6))]);
            let (count, term) = (terms.count(), terms.app(op, &args));
            assert_eq!(term.index(), known.get(&(op, args)).map_or(count, |known| known.index()));
            if known.insert((op, args), term).is_none() {
                pool.push(term);
            }
        }
    }
}
