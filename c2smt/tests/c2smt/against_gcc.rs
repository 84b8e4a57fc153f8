//! Generated programs, compiled and run, must give the values that c2smt proves.
//!
//! `C2SMT_SEEDS=0..5000 cargo test -p c2smt against_gcc` runs more of them. `C2SMT_ILP32=1` needs gcc-multilib.

use std::fmt::Write;
use std::ops::Range;

use crate::generator::{Generator, INPUTS};
use crate::support::{Folder, solve};

/// Programs to one run of gcc, which takes longer to start and link than to compile one.
const BATCH: usize = 20;

/// Input vectors to one program.
const VECTORS: u64 = 3;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("C2SMT_SEEDS") else { return 0..40 };
    let (first, end) = range.split_once("..").expect("C2SMT_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn is_ilp32() -> bool {
    std::env::var_os("C2SMT_ILP32").is_some()
}

fn inputs(seed: u64, vector: u64) -> [u64; INPUTS] {
    let mut random = fastrand::Rng::with_seed(seed * VECTORS + vector);
    [(); INPUTS].map(|()| (random.i64(..) >> random.choice([0, 32, 56, 61]).unwrap()) as u64)
}

/// What gcc's build of each program gives on each vector. A child process for each run keeps the globals fresh.
fn native_results(folder: &Folder, seeds: &[u64]) -> Vec<u64> {
    let (mut text, mut main) = (String::new(), String::new());
    for &seed in seeds {
        text += &Generator::program(seed).replace('$', &format!("p{seed}_"));
        for vector in 0..VECTORS {
            let values = inputs(seed, vector).map(|value| format!("{value}u")).join(", ");
            let run = format!("p{seed}_run((unsigned long long[]){{{values}}})");
            writeln!(main, "if (!fork()) return printf(\"%llu\\n\", {run}) < 0; wait(0);").unwrap();
        }
    }
    folder.write("all.c", format!("{text}int main(void) {{\n{main}}}\n"));
    let arguments = if is_ilp32() { "-m32 all.c" } else { "all.c" };
    let results: Vec<u64> = folder.native(arguments).stdout.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(results.len(), seeds.len() * VECTORS as usize, "a program of {seeds:?} crashed");
    results
}

/// Translates the program once, with its inputs unknown, and has the solver check each vector against that script.
fn check(folder: &Folder, seed: u64, results: &[u64]) {
    let names: Vec<String> = (0..INPUTS).map(|index| format!("in{index}")).collect();
    let program = Generator::program(seed).replace('$', "p_")
        + &format!(
            "int main(void) {{ unsigned long long {0}, wanted, all[] = {{{0}}}; assert(p_run(all) == wanted); }}\n",
            names.join(", ")
        );
    let mut options = c2smt::Options::new([folder.write("p.i", &program)]);
    // The programs are free of these faults, so the checks must not fire either.
    let is_checked = seed.is_multiple_of(2);
    (options.checks.bounds, options.checks.pointer, options.checks.div_by_zero) = (is_checked, is_checked, is_checked);
    if is_ilp32() {
        options.data_model = c2smt::DataModel::Ilp32;
    }
    let script = c2smt::translate(&options).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{program}")).text;
    let query = |vector: u64, wanted: u64| {
        let values = names.iter().map(String::as_str).zip(inputs(seed, vector)).chain([("wanted", wanted)]);
        values.fold(script.clone(), |script, (name, value)| {
            let declaration = format!("(declare-fun {name}@1 () (_ BitVec 64))");
            script.replace(&declaration, &format!("(define-fun {name}@1 () (_ BitVec 64) (_ bv{value} 64))"))
        }) + "(reset)\n"
    };
    let queries: String = (0..).zip(results).map(|(vector, &result)| query(vector, result)).collect();
    let answers = solve(&(queries + &query(0, results[0] ^ 1)));
    assert_eq!(answers, "unsat\n".repeat(results.len()) + "sat\n", "seed {seed}:\n{program}");
}

#[test]
fn generated_programs_agree_with_gcc() {
    let folder = Folder::new();
    for batch in seeds().collect::<Vec<_>>().chunks(BATCH) {
        let results = native_results(&folder, batch);
        batch.iter().zip(results.chunks(VECTORS as usize)).for_each(|(&seed, results)| check(&folder, seed, results));
    }
}

/// A struct or union of random members, which may hold the one before it, and its measures as C expressions.
fn random_record(random: &mut fastrand::Rng, number: usize) -> (String, Vec<String>) {
    let types = [
        ("char", 8),
        ("short", 16),
        ("int", 32),
        ("long", 32),
        ("long long", 64),
        ("double", 0),
        ("long double", 0),
        ("void *", 0),
    ];
    let attribute = |random: &mut fastrand::Rng| match random.u8(..10) {
        0 => "__attribute__((packed))".to_owned(),
        1 => format!("__attribute__((aligned({})))", 1 << random.u8(..5)),
        _ => String::new(),
    };
    let (mut members, mut measures) =
        (String::new(), vec![format!("sizeof(R{number})"), format!("_Alignof(R{number})")]);
    for index in 0..random.u8(1..7) {
        let (ty, bits) = random.choice(types).unwrap();
        let member = match random.u8(..8) {
            0 if bits > 0 => format!("{ty} : {}", random.u32(..=bits) * random.u32(..2)),
            1..4 if bits > 0 => format!("{ty} m{index} : {}", random.u32(1..=bits)),
            4 if number > 0 => format!("R{} m{index}", number - 1),
            _ => format!("{ty} m{index}[{}]", random.u8(1..4)),
        };
        measures.extend((!member.contains(':')).then(|| format!("__builtin_offsetof(R{number}, m{index})")));
        let attribute = Some(attribute(random)).filter(|text| !(text.contains("aligned") && member.contains(':')));
        members += &format!("{member} {}; ", attribute.unwrap_or_default());
    }
    let (pack, kind) =
        (random.choice(["", "", "", "1", "2", "4"]).unwrap(), random.choice(["struct", "struct", "union"]).unwrap());
    (format!("#pragma pack({pack})\ntypedef {kind} {{ {members}}} {} R{number};\n", attribute(random)), measures)
}

#[test]
#[cfg(target_arch = "x86_64")]
fn records_are_laid_out_as_by_gcc() {
    let mut random = fastrand::Rng::with_seed(seeds().start);
    let (records, measures): (String, Vec<_>) = (0..1000).map(|number| random_record(&mut random, number)).unzip();
    let measures = measures.concat();
    let folder = Folder::with(format!("{records}int all[] = {{{} + 1}};", measures.join(" + 1, ")));
    for bits in [32, 64] {
        let assembly = folder.shell(&format!("gcc -w -m{bits} -S p.c -o -")).expect(0, "").stdout;
        let values: Vec<&str> = assembly.lines().filter_map(|line| line.trim().strip_prefix(".long")).collect();
        assert!(values.len() >= measures.len());
        let claim = |(measure, value)| format!("_Static_assert({measure} + 1 == {value}, \"\");\n");
        folder.write(
            "q.c",
            format!("{records}{}int main(void) {{}}", measures.iter().zip(values).map(claim).collect::<String>()),
        );
        let run = folder.c2smt(&format!("--{bits} q.c"));
        let number =
            run.stderr.split("(R").nth(1).map(|rest| rest.split([')', ',']).next().unwrap().parse::<usize>().unwrap());
        assert_eq!(
            run.status,
            Some(0),
            "-m{bits}: {}{:?}",
            run.stderr,
            number.map(|n| records.lines().skip(2 * n).take(2).collect::<Vec<_>>())
        );
    }
}
