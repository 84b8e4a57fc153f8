//! Writes random terms as text, so that they test the parser too. Every sort is small enough to enumerate.

use std::fmt::{self, Display};

use fastrand::Rng;

/// Declares the datatypes that [`Kind`] names.
pub const PRELUDE: &str = "
    (declare-datatypes ((Pair 2) (Unit 0)) ((par (X Y) ((pair (first X) (second Y)))) ((unit))))
    (define-fun everywhere ((a (Array (_ BitVec 2) Bool)) (p Bool)) Bool
        (forall ((i (_ BitVec 2))) (=> p (select a i))))
    (define-fun shifted ((a (Array (_ BitVec 2) Bool)) (by (_ BitVec 2))) (Array (_ BitVec 2) Bool)
        (lambda ((i (_ BitVec 2))) (select a (bvadd i by))))";

/// A sort.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Bool,
    Word(u32),
    Int,
    Unit,
    Pair(&'static Kind, &'static Kind),
    Array(&'static Kind, &'static Kind),
}

use Kind::{Array, Bool, Int, Pair, Unit, Word};

const FLAGGED: Kind = Pair(&Bool, &Word(1));
const FLAGS: Kind = Array(&Word(2), &Bool);
const BITS: Kind = Array(&Word(1), &Word(1));
const PLAIN: &[Kind] = &[Bool, Word(1), Word(2), Word(2), Word(3)];
const ARRAYS: &[Kind] =
    &[FLAGS, FLAGS, FLAGS, BITS, Array(&Word(1), &Word(2)), Array(&Bool, &BITS), Array(&BITS, &Bool)];
const RECORDS: &[Kind] = &[
    Unit,
    FLAGGED,
    Pair(&FLAGGED, &Word(2)),
    Pair(&Unit, &Bool),
    Pair(&BITS, &Bool),
    Array(&Word(1), &FLAGGED),
    Array(&FLAGGED, &Bool),
    Array(&Word(1), &Unit),
];

impl Kind {
    /// The logarithm of the number of its values.
    pub fn bits(self) -> u32 {
        match self {
            Bool => 1,
            Word(width) => width,
            Unit => 0,
            Pair(first, second) => first.bits() + second.bits(),
            Array(index, element) => element.bits() << index.bits(),
            Int => unreachable!("no symbol is an integer"),
        }
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Word(width) => write!(f, "(_ BitVec {width})"),
            Pair(first, second) => write!(f, "(Pair {first} {second})"),
            Array(index, element) => write!(f, "(Array {index} {element})"),
            Bool | Int | Unit => write!(f, "{self:?}"),
        }
    }
}

/// The symbols of one case, and the source of its terms.
pub struct Generator {
    pub rng: Rng,
    /// The sorts that this case draws on. They are few, so that terms meet.
    kinds: Vec<Kind>,
    /// The declared constants, then the bound variables in scope.
    names: Vec<(String, Kind)>,
    /// The argument and the result of the function `f`, if there is one.
    function: Option<(Kind, Kind)>,
    /// The bits of the bound variables in scope.
    bound_bits: u32,
    has_integers: bool,
}

/// Brute force tries every value of the symbols, and inside that every value of the bound variables.
const FREE_BITS: u32 = 9;
const BOUND_BITS: u32 = 5;

impl Generator {
    /// A generator, and the declarations of its symbols.
    pub fn new(seed: u64) -> (Generator, String) {
        let mut rng = Rng::with_seed(seed);
        let groups =
            [PLAIN, PLAIN, ARRAYS, if rng.bool() { RECORDS } else { ARRAYS }, if rng.bool() { RECORDS } else { PLAIN }];
        let kinds: Vec<Kind> = groups.iter().map(|group| group[rng.usize(..group.len())]).collect();
        let has_integers = rng.u32(..3) == 0;
        let mut this = Generator { rng, kinds, names: Vec::new(), function: None, bound_bits: 0, has_integers };
        let (mut text, mut room) = (String::new(), FREE_BITS);
        let (argument, result) = (this.kind(), this.kind());
        if this.rng.bool() && result.bits() << argument.bits() <= 4 {
            room -= result.bits() << argument.bits();
            this.function = Some((argument, result));
            text += &format!("(declare-fun f ({argument}) {result})");
        }
        for number in 0..8 {
            let kind = if number == 0 { this.kinds[2] } else { this.kind() };
            if let Some(left) = room.checked_sub(kind.bits()) {
                room = left;
                text += &format!("(declare-const c{number} {kind})");
                this.names.push((format!("c{number}"), kind));
            }
        }
        (this, text)
    }

    pub fn kind(&mut self) -> Kind {
        self.kinds[self.rng.usize(..self.kinds.len())]
    }

    /// A formula, which often has a shape that defines an array.
    pub fn assertion(&mut self) -> String {
        let arrays: Vec<(String, Kind)> =
            self.names.iter().filter(|(_, kind)| matches!(kind, Array(..))).cloned().collect();
        let Some((array, kind @ Array(&index, &element))) = self.rng.choice(arrays) else { return self.term(Bool, 4) };
        match self.rng.u32(..6) {
            0 | 1 => self.binder("forall", &[index], |this, variable| {
                let place = this.place(index, variable);
                let (guard, equation) =
                    (this.term(Bool, 2), format!("(= (select {array} {place}) {})", this.term(element, 2)));
                match this.rng.u32(..4) {
                    0 => equation,
                    1 => format!("(or {equation} {guard})"),
                    _ => format!("(=> {guard} {equation})"),
                }
            }),
            2 => format!("(= {array} {})", self.term(kind, 3)),
            _ => self.term(Bool, 4),
        }
    }

    /// An index at which `variable` may define a cell. Some reach a cell twice, or not at all.
    fn place(&mut self, kind: Kind, variable: &str) -> String {
        match (kind, self.rng.u32(..6)) {
            (Word(_), 0 | 1) => {
                let head = ["bvadd", "bvsub", "bvxor", "bvand"][self.rng.usize(..4)];
                // The variable is the last name, and is kept out of the other operand.
                let bound = self.names.pop().expect("the variable is in scope");
                let other = self.leaf(kind);
                self.names.push(bound);
                format!("({head} {other} {variable})")
            }
            (Word(2), 2) => format!("((_ sign_extend 1) ((_ extract 1 1) {variable}))"),
            _ => variable.to_owned(),
        }
    }

    pub fn term(&mut self, kind: Kind, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(kind) };
        let holders: Vec<Kind> = self.kinds.iter().copied().filter(|&holder| holds(holder, kind)).collect();
        match (self.rng.u32(..12), self.rng.choice(holders), self.function) {
            (0, ..) => self.leaf(kind),
            (1, ..) => self.apply("ite", &[Bool, kind, kind], depth),
            (2..=4, Some(array @ Array(&index, _)), _) => self.apply("select", &[array, index], depth),
            (2..=4, Some(pair @ Pair(&first, _)), _) => {
                self.apply(if first == kind { "first" } else { "second" }, &[pair], depth)
            }
            (5 | 6, _, Some((argument, result))) if result == kind => self.apply("f", &[argument], depth),
            _ => match kind {
                Bool => self.formula(depth),
                Word(width) => self.word(width, depth),
                Int => self.integer(depth),
                Unit => self.leaf(kind),
                Pair(&first, _) if self.rng.bool() => self.apply("(_ update-field first)", &[kind, first], depth),
                Pair(&first, &second) => self.apply("pair", &[first, second], depth),
                Array(&index, &element) => match self.rng.u32(..5) {
                    0 if kind == FLAGS => self.apply("shifted", &[kind, index], depth),
                    0..=2 if self.has_room(&[index]) => {
                        self.binder("lambda", &[index], |this, _| this.term(element, depth))
                    }
                    _ => self.apply("store", &[kind, index, element], depth),
                },
            },
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let (kind, word) = (self.kind(), Word(self.rng.u32(2..4)));
        let variables: Vec<Kind> = (0..self.rng.u32(1..3)).map(|_| self.kind()).collect();
        match self.rng.u32(..14) {
            0 => self.apply("not", &[Bool], depth),
            1..=3 => self.apply_any("and or => xor", &[Bool, Bool], depth),
            4..=6 if self.has_room(&variables) => {
                let quantifier = if self.rng.bool() { "forall" } else { "exists" };
                self.binder(quantifier, &variables, |this, _| this.term(Bool, depth + 1))
            }
            7 if self.has_room(&[Word(2)]) => self.apply("everywhere", &[FLAGS, Bool], depth),
            8 => self.apply_any("bvult bvule bvslt bvsge", &[word, word], depth),
            9..=11 if self.has_integers => {
                let count = self.rng.usize(2..4);
                self.apply_any("< <= > >= = distinct", &[Int; 3][..count], depth + 1)
            }
            9 => self.apply_any("= distinct", &[kind; 3], depth),
            _ => self.apply_any("= = distinct", &[kind; 2], depth),
        }
    }

    fn word(&mut self, width: u32, depth: u32) -> String {
        match self.rng.u32(..7) {
            0 | 1 if self.has_integers => self.apply(&format!("(_ int_to_bv {width})"), &[Int], depth),
            0 => self.apply_any("bvnot bvneg", &[Word(width)], depth),
            1 if width < 3 => self.apply(&format!("(_ extract {width} 1)"), &[Word(3)], depth),
            2 if width > 1 => self.apply("concat", &[Word(1), Word(width - 1)], depth),
            3 if width > 1 => self.apply("(_ sign_extend 1)", &[Word(width - 1)], depth),
            _ => self.apply_any("bvadd bvsub bvxor bvand bvmul bvudiv_i", &[Word(width); 2], depth),
        }
    }

    fn integer(&mut self, depth: u32) -> String {
        match self.rng.u32(..8) {
            0 | 1 => self.leaf(Int),
            2 => self.apply_any("- abs", &[Int], depth),
            3 => self.apply_any("+ - * div", &[Int; 3], depth),
            _ => self.apply_any("+ - * div mod mod", &[Int; 2], depth),
        }
    }

    fn leaf(&mut self, kind: Kind) -> String {
        // The later names are the bound ones, and are drawn more often.
        let fitting: Vec<&String> = self.names.iter().filter(|name| name.1 == kind).map(|name| &name.0).collect();
        if !fitting.is_empty() && self.rng.u32(..6) > 0 {
            return fitting[self.rng.usize(..fitting.len()).max(self.rng.usize(..fitting.len()))].clone();
        }
        match kind {
            Bool => self.rng.bool().to_string(),
            Word(width) => format!("(_ bv{} {width})", self.rng.u32(..1 << width)),
            Int if self.rng.u32(..3) == 0 => self.rng.u32(..9).to_string(),
            Int => {
                let word = Word(self.rng.u32(1..4));
                self.apply_any("bv2nat ubv_to_int sbv_to_int sbv_to_int", &[word], 0)
            }
            Unit => "unit".to_owned(),
            Pair(&first, &second) => self.apply(&format!("(as pair {kind})"), &[first, second], 0),
            Array(_, &element) => self.apply(&format!("(as const {kind})"), &[element], 0),
        }
    }

    fn has_room(&self, variables: &[Kind]) -> bool {
        // Even a variable without bits takes some room, or binders could nest without end.
        self.bound_bits + variables.iter().map(|kind| kind.bits().max(1)).sum::<u32>() <= BOUND_BITS
    }

    /// `body` is given the name of the last variable.
    fn binder(&mut self, head: &str, variables: &[Kind], body: impl FnOnce(&mut Self, &str) -> String) -> String {
        let (outer_names, outer_bits) = (self.names.len(), self.bound_bits);
        let mut list = String::new();
        for &kind in variables {
            list += &format!("(v{} {kind})", self.names.len());
            self.names.push((format!("v{}", self.names.len()), kind));
            self.bound_bits += kind.bits().max(1);
        }
        let body = body(self, &format!("v{}", self.names.len() - 1));
        self.names.truncate(outer_names);
        self.bound_bits = outer_bits;
        format!("({head} ({list}) {body})")
    }

    fn apply_any(&mut self, heads: &str, kinds: &[Kind], depth: u32) -> String {
        let heads: Vec<&str> = heads.split(' ').collect();
        let head = heads[self.rng.usize(..heads.len())];
        self.apply(head, kinds, depth)
    }

    fn apply(&mut self, head: &str, kinds: &[Kind], depth: u32) -> String {
        let args: Vec<String> = kinds.iter().map(|&kind| self.term(kind, depth)).collect();
        format!("({head} {})", args.join(" "))
    }
}

/// Whether a field or a cell of `holder` has the sort `kind`.
fn holds(holder: Kind, kind: Kind) -> bool {
    match holder {
        Pair(&first, &second) => first == kind || second == kind,
        Array(_, &element) => element == kind,
        _ => false,
    }
}
