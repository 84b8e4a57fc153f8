//! Generates C programs that have no undefined or unspecified behaviour under `-fwrapv`.
//!
//! Each `$` in the text stands for a prefix, so that many programs can share one file.

use fastrand::Rng;

pub const INPUTS: usize = 5;

const TYPES: [&str; 12] = [
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
];

const CONSTANTS: [&str; 20] = [
    "0",
    "1",
    "2",
    "3",
    "7",
    "-1",
    "31",
    "127",
    "128",
    "255",
    "'\\377'",
    "0x7fff",
    "65535u",
    "2147483647",
    "0x80000000",
    "2147483648",
    "-2147483647-1",
    "4294967295u",
    "0x7fffffffffffffff",
    "-1ull",
];

/// Longer than the arrays that c2smt splits into cases.
const LONG_ARRAY: usize = 300;

/// The parts of the table `$t`, whose initialiser is made of designators that override one another.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Table,
    Row,
    Union,
    Numbers(u8),
    Scalar,
}

pub struct Generator {
    random: Rng,
    /// The scalars in scope that may be assigned.
    variables: Vec<String>,
    /// The loop counters in scope.
    counters: Vec<String>,
    /// How many functions have been defined, and so may be called.
    functions: usize,
    names: usize,
    /// A label further on in the function.
    exit: String,
    in_loop: bool,
}

impl Generator {
    /// A program that defines `unsigned long long $run(unsigned long long *inputs)`, a hash of its final state.
    pub fn program(seed: u64) -> String {
        let (variables, counters, exit) = Default::default();
        Self { random: Rng::with_seed(seed), variables, counters, functions: 0, names: 0, exit, in_loop: false }.unit()
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn list(&mut self, count: usize, joint: &str, mut item: impl FnMut(&mut Self, usize) -> String) -> String {
        (0..count).map(|index| item(self, index)).collect::<Vec<_>>().join(joint)
    }

    fn constants(&mut self, count: usize) -> String {
        self.list(count, ", ", |this, _| this.pick(&CONSTANTS).to_owned())
    }

    fn field(&mut self, index: usize) -> String {
        let ty = self.pick(&TYPES);
        let most = if ty == "_Bool" {
            1
        } else if ty.ends_with("char") {
            8
        } else if ty.ends_with("short") {
            16
        } else if ty.ends_with("long long") {
            64
        } else {
            32
        };
        let padding = self.pick(&["", "", "", "int : 0; ", "char : 3; "]);
        if self.random.bool() {
            format!("{padding}{ty} f{index} : {};", self.random.u32(1..=most))
        } else {
            format!("{ty} f{index};")
        }
    }

    /// One designator into a `shape`, and the shape of the part that it names.
    fn designator(&mut self, shape: Shape) -> (String, Shape) {
        let mut index = |length: u8| {
            let first = self.random.u8(..length);
            format!("[{first} ... {}]", self.random.u8(first..length))
        };
        let members: &[(&str, Shape)] = match shape {
            Shape::Table => return (index(3), Shape::Row),
            Shape::Numbers(length) => return (index(length), Shape::Scalar),
            Shape::Row => &[(".n", Shape::Numbers(3)), (".u", Shape::Union)],
            _ => &[(".c", Shape::Scalar), (".w", Shape::Numbers(2)), (".y", Shape::Scalar), (".z", Shape::Scalar)],
        };
        self.random.choice(members).map(|&(name, part)| (name.to_owned(), part)).unwrap()
    }

    fn braced(&mut self, shape: Shape) -> String {
        if shape == Shape::Scalar {
            return self.constants(1);
        }
        let count = self.random.usize(1..4);
        let items = self.list(count, ", ", |this, _| {
            let (mut path, mut part) = this.designator(shape);
            while part != Shape::Scalar && this.random.bool() {
                let (step, inner) = this.designator(part);
                (path, part) = (path + &step, inner);
            }
            format!("{path} = {}", this.braced(part))
        });
        format!("{{{items}}}")
    }

    fn unit(&mut self) -> String {
        let (element, packed) = (self.pick(&TYPES[1..]), self.pick(&["", "", "__attribute__((packed))"]));
        let mut text =
            format!("typedef {element} $E;\nstruct {packed} $S {{ {} $E *link; }};\n", self.list(4, " ", Self::field));
        text += &format!(
            "$E $a[6] = {{{}}}, $m[2][3] = {{{}, [1][1] = 5}}, $x, $big[{LONG_ARRAY}] = {{[7] = 7}};\n",
            self.constants(4),
            self.constants(2)
        );
        text += &format!(
            "struct $S $s[3] = {{{{{}, $a}}, [1].link = &$x, {{.f2 = 1, .link = &$m[1][2]}}}};\n",
            self.constants(4)
        );
        text += "union { unsigned long long whole; int halves[2]; short quarters[4]; unsigned char bytes[8]; } $u;\n";
        text += "$E *$p = &$x, *$heap; struct $S *$q = $s; unsigned $length;\n";
        for index in 0..4 {
            text += &format!("{} $g{index} = {};\n", self.pick(&TYPES), self.pick(&CONSTANTS));
            self.variables.push(format!("$g{index}"));
        }
        text +=
            "struct $T { short n[3]; union { char c; int w[2]; struct { char x; unsigned y : 5, z : 9; }; } u; };\n";
        text += &format!("struct $T $t[3] = {};\n", self.braced(Shape::Table));
        text += "struct $S $touch(struct $S s, int by) { s.f0 += by; s.f3 ^= s.f1; return s; }\n";
        text += "int $sum(unsigned n, int x) { return n ? x + $sum(n - 1, x ^ n) : $x; }\n";
        for _ in 0..2 {
            let (result, parameter, body) = (self.pick(&TYPES), self.pick(&TYPES), self.body(&["y"], 3));
            text += &format!("long $f{}({parameter} y) {{\n{body}\nreturn ({result})y; }}\n", self.functions);
            text += &format!("long $w{0}(long y) {{ return $f{0}(y); }}\n", self.functions);
            self.functions += 1;
        }
        let inputs = self.list(INPUTS, " ", |this, index| match this.random.u8(..5) {
            0 => format!("{} v{index} = {};", this.pick(&TYPES), this.pick(&CONSTANTS)),
            _ => format!("{} v{index} = inputs[{index}];", this.pick(&TYPES)),
        });
        let body = self.body(&["v0", "v1", "v2", "v3", "v4"], 8);
        text + &format!(
            "unsigned long long $run(unsigned long long *inputs) {{\n{inputs}\n\
             $length = (v0 & 7) + 1; $heap = __builtin_calloc($length, sizeof *$heap); $g0 = v1; $a[2] = v2;\n{body}\n\
             unsigned long long h = sizeof $s;\n\
             long long all[] = {{v0, v1, v2, v3, v4, $g0, $g1, $g2, $g3, $x, *$p, $q - $s, $u.whole, $heap[0], $heap[$length - 1], $big[(unsigned)v3 % {LONG_ARRAY}]}};\n\
             for (int i = 0; i < 16; i++) h = h * 31 + all[i];\n\
             for (int i = 0; i < 6; i++) h = ((h * 31 + $a[i]) * 31 + $m[i / 3][i % 3]) * 31 + $big[i * 3];\n\
             for (struct $S *s = $s; s < $s + 3; s++) h = ((((h * 31 + s->f0) * 31 + s->f1) * 31 + s->f2) * 31 + s->f3) * 31 + *s->link;\n\
             for (unsigned i = 0; i < sizeof $t; i++) h = h * 31 + ((char *)$t)[i];\n\
             return h; }}\n"
        )
    }

    fn body(&mut self, parameters: &[&str], statements: usize) -> String {
        let outer = self.variables.len();
        self.variables.extend(parameters.iter().map(|&name| name.to_owned()));
        self.exit = self.name("exit");
        let body = self.list(statements, "\n", |this, _| this.statement(2));
        self.variables.truncate(outer);
        format!("{body}\n{}:;", self.exit)
    }

    fn below(&mut self, limit: impl std::fmt::Display) -> String {
        format!("(unsigned){} % {limit}", self.expression(1))
    }

    fn record(&mut self) -> String {
        if self.random.bool() { "(*$q)".to_owned() } else { format!("$s[{}]", self.below(3)) }
    }

    /// An lvalue of type `$E`.
    fn element(&mut self) -> String {
        match self.random.u8(..8) {
            0 => "$x".to_owned(),
            1 => "(*$p)".to_owned(),
            2 => format!("$m[{}][{}]", self.below(2), self.below(3)),
            3 => format!("$big[{}]", if self.random.bool() { self.below(LONG_ARRAY) } else { self.below(16) }),
            4 => format!("$heap[{}]", self.below("$length")),
            5 => format!("(*{}.link)", self.record()),
            _ => format!("$a[{}]", self.below(6)),
        }
    }

    fn lvalue(&mut self, depth: u32) -> String {
        match self.random.u8(..if depth == 0 { 5 } else { 12 }) {
            0..5 => self.random.choice(&self.variables).unwrap().clone(),
            5..8 => self.element(),
            8 | 9 => format!("{}.f{}", self.record(), self.random.u8(..4)),
            10 => {
                let (member, length) = self.random.choice([("halves", 2), ("quarters", 4), ("bytes", 8)]).unwrap();
                format!("$u.{member}[{}]", self.below(length))
            }
            _ => {
                let array = self.pick(&["$a", "$a", "$big"]);
                format!("((unsigned char *){array})[{}]", self.below(format!("sizeof {array}")))
            }
        }
    }

    /// An expression without side effects.
    fn expression(&mut self, depth: u32) -> String {
        let kind = self.random.u8(..if depth == 0 { 4 } else { 16 });
        let mut operand = || self.expression(depth - 1);
        let (a, b) = if kind > 5 { (operand(), operand()) } else { Default::default() };
        match kind {
            0 => format!("({})", self.pick(&CONSTANTS)),
            1 if !self.counters.is_empty() => self.random.choice(&self.counters).unwrap().clone(),
            1..6 => self.lvalue(depth.saturating_sub(1)),
            6 => format!("({}{a})", self.pick(&["-", "~", "!", "+"])),
            7 => format!("(({}){a})", self.pick(&TYPES)),
            8 => format!("({a} {} (({b} & ~1) | 2))", self.pick(&["/", "%"])),
            9 => format!("({a} {} ({b} & 31))", self.pick(&["<<", ">>"])),
            10 => format!("({} ? {a} : {b})", self.expression(depth - 1)),
            11 => format!("({a} {} {b})", self.pick(&["==", "!=", "<", "<=", ">", ">=", "&&", "||"])),
            13 if depth > 1 => {
                let (length, op) = (self.random.u8(..4), self.pick(&["<", "==", ">="]));
                format!("(__builtin_memcmp($a, $u.bytes, {length}) {op} 0 ? {a} ?: {b} : 1)")
            }
            12 if depth > 1 => format!("($p {} &{})", self.pick(&["==", "!="]), self.element()),
            _ => format!("({a} {} {b})", self.pick(&["+", "-", "*", "&", "|", "^"])),
        }
    }

    fn test(&mut self) -> String {
        // Comparisons of few variables with small constants are what one branch teaches c2smt about the next.
        if self.random.bool() {
            let variable = self.variables[self.random.usize(4..self.variables.len().min(6))].clone();
            let (shift, op) =
                (self.pick(&["", "", " + 1", " - 2", " + 0u"]), self.pick(&["<", "<=", ">", ">=", "==", "!="]));
            let compared = format!("{variable}{shift} {op} {}", self.random.i8(-3..4));
            return if self.random.bool() {
                compared
            } else {
                format!("({compared} {} {})", self.pick(&["&&", "&&", "||"]), self.test())
            };
        }
        format!("{} {} {}", self.expression(2), self.pick(&["<", ">=", "!=", "& 1 ^ !", "& 3 &&"]), self.expression(1))
    }

    fn assignment(&mut self) -> String {
        let (target, value) = (self.lvalue(1), self.expression(3));
        match self.random.u8(..8) {
            0 => format!("{target}{}", self.pick(&["++", "--"])),
            1 => format!("{target} {}= {value} & 7", self.pick(&["<<", ">>"])),
            2..5 => format!("{target} {}= {value}", self.pick(&["+", "-", "*", "&", "|", "^"])),
            _ => format!("{target} = {value}"),
        }
    }

    /// An effect whose value is stored afterwards, so that nothing depends on the order of evaluation.
    fn effect(&mut self) -> String {
        let value = match self.random.u8(..6) {
            0 if self.functions == 2 => format!("({} ? $w0 : $w1)({})", self.test(), self.expression(1)),
            1 if self.functions > 0 => format!("$f{}({})", self.random.usize(..self.functions), self.expression(2)),
            2 => format!("$sum({} & 3, {})", self.expression(1), self.expression(1)),
            3 => format!("({}) {} ({})", self.assignment(), self.pick(&["&&", "||", ","]), self.assignment()),
            4 => format!("{} ? ({}) : ({{ {}; 5; }})", self.test(), self.assignment(), self.assignment()),
            _ => self.assignment(),
        };
        format!("{{ long long t = ({value}); {} = t; }}", self.lvalue(1))
    }

    fn memory(&mut self) -> String {
        let bytes = |this: &mut Self| match this.random.u8(..3) {
            0 => format!("(char *)$a + {}", this.below("(sizeof $a - 3)")),
            1 => format!("$big + {}", this.below(20)),
            _ => format!("$u.bytes + {}", this.random.u8(..5)),
        };
        let length = if self.random.bool() { self.below(5) } else { self.random.u8(..5).to_string() };
        match self.random.u8(..9) {
            0 => format!("$p = &{};", self.element()),
            1 => format!("$q = $s + {};", self.below(3)),
            2 => format!("{{ $E *t = &{}; {}.link = t; }}", self.element(), self.record()),
            3 => format!("{} = {};", self.record(), self.record()),
            4 => {
                format!("{{ struct $S t = $touch({}, {}); {} = t; }}", self.record(), self.expression(1), self.record())
            }
            5 => format!("__builtin_memset({}, {}, {length});", bytes(self), self.expression(1)),
            6 => format!(
                "$p = ($E *)((unsigned long)&{} + {});",
                self.element(),
                self.pick(&["0", "4 - 4ul", "($g0 & 0)"])
            ),
            _ => format!("__builtin_memmove({}, {}, {length});", bytes(self), bytes(self)),
        }
    }

    fn block(&mut self, depth: u32) -> String {
        let (name, ty, value) = (self.name("l"), self.pick(&TYPES), self.expression(2));
        let (declaration, variable) = match self.random.u8(..8) {
            0 | 1 => (format!("{ty} {name}[2] = {{{value}}};"), format!("{name}[$g1 & 1]")),
            2 => (format!("static {ty} {name} = {};", self.constants(1)), name),
            3 => (
                format!("{ty} {name}[($g2 & 1) + 2]; {name}[0] = {value}; {name}[1] = sizeof {name};"),
                format!("{name}[$g1 & 1]"),
            ),
            _ => (format!("{ty} {name} = {value};"), name),
        };
        self.variables.push(variable);
        let count = self.random.usize(1..3);
        let body = self.list(count, " ", |this, _| this.statement(depth));
        self.variables.pop();
        format!("{{ {declaration} {body} }}")
    }

    fn repetition(&mut self, depth: u32) -> String {
        let (i, rounds, kind) = (self.name("i"), format!("({} & 3)", self.expression(1)), self.random.u8(..5));
        self.counters.push(i.clone());
        let outer = self.in_loop;
        self.in_loop |= kind < 3;
        let body = self.block(depth);
        self.in_loop = outer;
        self.counters.pop();
        match kind {
            0 => format!("for (int {i} = 0; {i} < {rounds}; {i}++) {body}"),
            1 => format!("{{ int {i} = {rounds}; while ({i}--) {body} }}"),
            2 => format!("{{ int {i} = 0; do {body} while (++{i} < 2); }}"),
            3 => format!(
                "{{ int {i} = 0; top_{i}: if ({i} > 1) goto out_{i}; goto work_{i}; back_{i}: goto top_{i}; \
                 work_{i}: {body} {i}++; goto back_{i}; out_{i}:; }}"
            ),
            _ => format!(
                "{{ int {i} = 0; if ({}) goto in_{i}; top_{i}: {body} in_{i}: if ({i}++ < 2) goto top_{i}; }}",
                self.test()
            ),
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.random.u8(..if depth == 0 { 10 } else { 15 }) {
            0..5 => self.assignment() + ";",
            5 | 6 => self.effect(),
            7 | 8 => self.memory(),
            9 if self.in_loop => format!("if ({}) {};", self.test(), self.pick(&["break", "continue"])),
            9 => format!("if ({} && {}) goto {};", self.test(), self.test(), self.exit),
            10 => format!("if ({}) {}", self.test(), self.block(depth - 1)),
            11 => format!("if ({}) {} else {}", self.test(), self.block(depth - 1), self.block(depth - 1)),
            12 => {
                let labels = ["case 0", "case 2 ... 3", "default", "case 5"];
                let arms = self.list(4, " ", |this, arm| {
                    format!("{}: {} {}", labels[arm], this.statement(0), this.pick(&["", "break;"]))
                });
                format!("switch ({} & 7) {{ {arms} }}", self.expression(2))
            }
            _ => self.repetition(depth - 1),
        }
    }
}
