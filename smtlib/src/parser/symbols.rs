//! Interned names, and what each means in the open scopes.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::datatype::DatatypeId;
use super::extension::{ALIASES, EXTENSIONS, Extension, INTEGER_OPS};
use super::float::{self, Ratio, RealOp};
use super::lexer::decode;
use super::macros::MacroId;
use super::record::RecordOp;
use crate::term::spread;
use crate::{FloatOp, Op, RoundingMode, Sort, TermId};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Name(u32);

/// Interned first, in the order of the constants of [`Name`].
const RESERVED: [&str; 8] = ["let", "_", "!", "as", "forall", "exists", "lambda", "match"];

impl Name {
    pub(super) const LET: Name = Name(0);
    pub(super) const INDEXED: Name = Name(1);
    pub(super) const ANNOTATED: Name = Name(2);
    pub(super) const AS: Name = Name(3);
    pub(super) const FORALL: Name = Name(4);
    pub(super) const EXISTS: Name = Name(5);
    pub(super) const LAMBDA: Name = Name(6);
    pub(super) const MATCH: Name = Name(7);
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Meaning {
    Unknown,
    /// A declared constant.
    Constant(TermId),
    /// A defined constant, or a name bound by `let` or as a parameter.
    Alias(TermId),
    /// The name of a `:named` term.
    Label(TermId),
    /// An operator or a declared function.
    Op(Op),
    Extension(Extension),
    Real(RealOp),
    Macro(MacroId),
    Record(DatatypeId, RecordOp),
}

/// One step of a sort in postfix form.
#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    Sort(Sort),
    Parameter(usize),
    Array,
    /// It takes as many arguments as the datatype has parameters.
    Datatype(DatatypeId),
}

#[derive(Debug)]
pub(super) struct SortDefinition {
    pub(super) arity: usize,
    pub(super) body: Vec<Piece>,
}

struct Entry {
    spelling: Range<usize>,
    /// Outside any `let`.
    meaning: Meaning,
    /// The innermost local binding, with its place in `shadowed`.
    local: Option<(TermId, u32)>,
    sort: Option<Arc<SortDefinition>>,
}

struct Declaration {
    name: Name,
    replaced: Replaced,
}

/// What a name meant before a declaration.
enum Replaced {
    Function(Meaning),
    Sort(Option<Arc<SortDefinition>>),
}

/// How many scoped and global declarations there were at some time.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    scoped: usize,
    global: usize,
}

pub(super) struct Symbols {
    spellings: Vec<u8>,
    entries: Vec<Entry>,
    interned: HashTable<(u32, Name)>,
    hasher: DefaultHashBuilder,
    shadowed: Vec<(Name, Option<(TermId, u32)>)>,
    scoped: Vec<Declaration>,
    /// The declarations that outlive `pop`.
    global: Vec<Declaration>,
    /// How many scoped declarations there were at each `push`.
    scopes: Vec<usize>,
    pub(super) global_declarations: bool,
    /// Whether the logic has bit-vectors, so that their operators keep their names.
    pub(super) has_bit_vectors: bool,
    /// The value of each term for a real constant.
    pub(super) reals: HashMap<TermId, Ratio>,
    /// How many names there were before the script's own.
    built_in: usize,
}

impl Symbols {
    pub(super) fn new() -> Symbols {
        let mut symbols = Symbols {
            spellings: Vec::new(),
            entries: Vec::new(),
            interned: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            shadowed: Vec::new(),
            scoped: Vec::new(),
            global: Vec::new(),
            scopes: Vec::new(),
            global_declarations: false,
            has_bit_vectors: true,
            reals: HashMap::new(),
            built_in: 0,
        };
        let on_floats = |op| Meaning::Op(Op::Float(op));
        let modes = RoundingMode::ALL.map(FloatOp::Mode);
        let built_in = (RESERVED.into_iter().map(|word| (word, Meaning::Unknown)))
            .chain([("false", Meaning::Alias(TermId::FALSE)), ("true", Meaning::Alias(TermId::TRUE))])
            .chain(Op::PLAIN.iter().chain(INTEGER_OPS).map(|&op| (op.name(), Meaning::Op(op))))
            .chain(FloatOp::PLAIN.iter().chain(&modes).map(|&op| (op.name(), on_floats(op))))
            .chain(float::SHORT_MODE_NAMES.into_iter().zip(modes.map(on_floats)))
            .chain([("/", Meaning::Real(RealOp::Divide)), ("to_real", Meaning::Real(RealOp::ToReal))])
            .chain(ALIASES.iter().map(|&(word, op)| (word, Meaning::Op(op))))
            .chain(EXTENSIONS.iter().map(|&(word, extension)| (word, Meaning::Extension(extension))));
        for (word, meaning) in built_in {
            let name = symbols.intern(word.as_bytes());
            symbols.entry_mut(name).meaning = meaning;
        }
        let array = vec![Piece::Parameter(0), Piece::Parameter(1), Piece::Array];
        let sorts = [("Bool", Sort::BOOL), ("Int", Sort::INT), ("RoundingMode", Sort::ROUNDING_MODE)];
        let sorts = sorts.into_iter().chain(float::SORTS.map(|(word, format)| (word, Sort::float(format))));
        let sorts = sorts.map(|(word, sort)| (word, 0, vec![Piece::Sort(sort)]));
        for (word, arity, body) in sorts.chain([("Array", 2, array)]) {
            let name = symbols.intern(word.as_bytes());
            symbols.entry_mut(name).sort = Some(Arc::new(SortDefinition { arity, body }));
        }
        symbols.built_in = symbols.entries.len();
        symbols
    }

    #[inline]
    pub(super) fn intern(&mut self, text: &[u8]) -> Name {
        let hash = self.hasher.hash_one(text) as u32;
        let known = self.interned.find(spread(hash), |&(other, name)| other == hash && self.bytes(name) == text);
        if let Some(&(_, name)) = known {
            return name;
        }
        let name = Name(self.entries.len() as u32);
        let spelling = self.spellings.len()..self.spellings.len() + text.len();
        self.spellings.extend_from_slice(text);
        self.entries.push(Entry { spelling, meaning: Meaning::Unknown, local: None, sort: None });
        self.interned.insert_unique(spread(hash), (hash, name), |entry| spread(entry.0));
        name
    }

    pub(super) fn spelling(&self, name: Name) -> String {
        decode(self.bytes(name))
    }

    #[inline]
    pub(super) fn meaning(&self, name: Name) -> Meaning {
        let entry = self.entry(name);
        entry.local.map_or(entry.meaning, |(term, _)| Meaning::Alias(term))
    }

    pub(super) fn sort(&self, name: Name) -> Option<&Arc<SortDefinition>> {
        self.entry(name).sort.as_ref()
    }

    /// Whether a declaration may take this name. Scripts older than an operator define it themselves, and scripts
    /// may use the words of theories that they do not, so those give way.
    pub(super) fn is_free(&self, name: Name) -> bool {
        use Op::*;
        match self.entry(name).meaning {
            Meaning::Unknown | Meaning::Extension(_) | Meaning::Real(_) => true,
            Meaning::Op(Apply(_)) => false,
            Meaning::Op(BvNego | BvUaddo | BvSaddo | BvUsubo | BvSsubo | BvUmulo | BvSmulo | BvSdivo) => true,
            Meaning::Op(BvRedor | BvRedand | Select | Store) => true,
            Meaning::Op(op) if op.is_extended() || op.name().as_bytes() != self.bytes(name) => true,
            Meaning::Op(Not | And | Or | Xor | Implies | Eq | Distinct | Ite) => false,
            Meaning::Op(_) => !self.has_bit_vectors,
            Meaning::Record(_, RecordOp::Test) => true,
            _ => false,
        }
    }

    /// Whether a sort may take this name. All built-in ones but `Bool` give way, as the operators of their theories do.
    pub(super) fn is_free_sort(&self, name: Name) -> bool {
        if self.sort(name).is_none() {
            return true;
        }
        let mut declarations = self.global.iter().chain(&self.scoped);
        (name.0 as usize) < self.built_in
            && self.bytes(name) != b"Bool"
            && !declarations.any(|other| other.name == name && matches!(other.replaced, Replaced::Sort(_)))
    }

    pub(super) fn declare(&mut self, name: Name, meaning: Meaning) {
        let replaced = Replaced::Function(std::mem::replace(&mut self.entry_mut(name).meaning, meaning));
        self.record(Declaration { name, replaced });
    }

    pub(super) fn declare_sort(&mut self, name: Name, definition: SortDefinition) {
        let replaced = Replaced::Sort(self.entry_mut(name).sort.replace(Arc::new(definition)));
        self.record(Declaration { name, replaced });
    }

    /// The functions and constants in scope: the global ones and then the rest, each oldest first.
    pub(super) fn declared(&self) -> impl Iterator<Item = (Name, Meaning)> {
        let declarations = self.global.iter().chain(&self.scoped);
        let functions = declarations.filter(|declaration| matches!(declaration.replaced, Replaced::Function(_)));
        functions.map(|declaration| (declaration.name, self.meaning(declaration.name)))
    }

    /// Every name that means something.
    pub(super) fn known(&self) -> impl Iterator<Item = Name> {
        let names = (0..self.entries.len() as u32).map(Name);
        names.filter(|&name| self.meaning(name) != Meaning::Unknown || self.sort(name).is_some())
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { scoped: self.scoped.len(), global: self.global.len() }
    }

    /// Takes back every declaration since `mark`, global or not.
    pub(super) fn retract(&mut self, mark: Mark) {
        for (declarations, kept) in [(&mut self.scoped, mark.scoped), (&mut self.global, mark.global)] {
            for Declaration { name, replaced } in declarations.drain(kept.min(declarations.len())..).rev() {
                let entry = &mut self.entries[name.0 as usize];
                match replaced {
                    Replaced::Function(meaning) => entry.meaning = meaning,
                    Replaced::Sort(sort) => entry.sort = sort,
                }
            }
        }
    }

    pub(super) fn open_scopes(&self) -> usize {
        self.scopes.len()
    }

    pub(super) fn push(&mut self, count: usize) {
        self.scopes.resize(self.scopes.len() + count, self.scoped.len());
    }

    pub(super) fn pop(&mut self, count: usize) {
        let kept = self.scopes.len() - count;
        if let Some(&scoped) = self.scopes.get(kept) {
            self.scopes.truncate(kept);
            self.retract(Mark { scoped, ..self.mark() });
        }
    }

    pub(super) fn pop_all(&mut self) {
        self.scopes.clear();
        self.retract(Mark { scoped: 0, ..self.mark() });
    }

    #[inline]
    pub(super) fn local_count(&self) -> usize {
        self.shadowed.len()
    }

    /// Binds a local name. It is false if the name is among the bindings made since there were `group` of them.
    #[inline]
    pub(super) fn bind(&mut self, name: Name, term: TermId, group: usize) -> bool {
        let place = self.shadowed.len() as u32;
        let before = self.entry_mut(name).local.replace((term, place));
        self.shadowed.push((name, before));
        before.is_none_or(|(_, place)| (place as usize) < group)
    }

    /// Drops the local bindings after the first `count`.
    #[inline]
    pub(super) fn unbind(&mut self, count: usize) {
        for (name, before) in self.shadowed.drain(count..).rev() {
            self.entries[name.0 as usize].local = before;
        }
    }

    fn record(&mut self, declaration: Declaration) {
        if self.global_declarations { &mut self.global } else { &mut self.scoped }.push(declaration);
    }

    #[inline]
    fn bytes(&self, name: Name) -> &[u8] {
        &self.spellings[self.entry(name).spelling.clone()]
    }

    #[inline]
    fn entry(&self, name: Name) -> &Entry {
        &self.entries[name.0 as usize]
    }

    #[inline]
    fn entry_mut(&mut self, name: Name) -> &mut Entry {
        &mut self.entries[name.0 as usize]
    }
}
