//! One table for each solver. [`Dialect::rows`] says how to read them.

use super::Dialect;
use super::Effect::*;
use super::Radix::{Binary, Decimal, Hexadecimal};
use super::Unit::{Milliseconds, Seconds};

/// A limit that counts the other solver's own steps has no meaning here, so it is accepted only when it is off.
const NO_LIMIT: &[&str] = &["0", "4294967295"];

pub(crate) static FOREIGN: [Dialect; 7] = [Z3, CVC, BITWUZLA, BOOLECTOR, YICES, CADICAL, KISSAT];

/// Accepted under any name, where that name's own table is silent.
pub(crate) static OWN: Dialect = Dialect {
    programs: &["acdlp-smt"],
    setting_prefix: "--",
    reset_keeps_options: false,
    echoes_bare: false,
    rows: &[
        ("-t -T:", Timeout(Seconds)),
        ("-smt2 -in --smt2 --incremental -i -m --produce-models", Tunes),
        ("--lang", TunesBy),
    ],
};

const Z3: Dialect = Dialect {
    programs: &["z3"],
    setting_prefix: "",
    reset_keeps_options: true,
    echoes_bare: true,
    rows: &[
        ("-t: timeout solver.timeout", Timeout(Milliseconds)),
        ("-T:", Timeout(Seconds)),
        ("-memory: memory_max_size", MemoryLimit),
        ("smt.threads sat.threads", Threads),
        ("smt.random_seed sat.random_seed", Seed),
        ("pp.bv_literals", Numbers(Binary, Decimal)),
        ("-model dump_models", ModelAfterSat),
        ("smtlib2_compliant", Complies),
        ("unsat_core", TurnsOn("produce-unsat-cores")),
        ("-st stats", Own("--stats")),
        ("-version", Own("--version")),
        ("-?", Own("--help")),
        ("-file:", File),
        ("rewriter.hi_div0 smt.array.extensional smt.bv.enable_int2bv", Always(true)),
        ("proof smt.array.weak", Always(false)),
        ("rlimit smt.max_conflicts sat.max_conflicts memory_max_alloc_count", OneOf(NO_LIMIT)),
        ("-dl -wcnf -opb -lp -log -tptp -p -pd sat.drat.file solver.proof.log solver.smtlib2_log", Refused),
        ("-smt2 -in -dimacs -nw", Tunes),
        ("-v:", TunesBy),
        ("auto_config ctrl_c encoding memory_high_watermark* model model_validate model_compress type_check", Tunes),
        ("verbose warning well_sorted_check", Tunes),
        ("ackermannization.* algebraic.* combined_solver.* fp.* lp.* model.* model_evaluator.* nlsat.* nnf.*", Tunes),
        ("opt.* parallel.* parser.* pi.* pp.* rcf.* rewriter.* sat.* sls.* smt.* solver.* tactic.*", Tunes),
    ],
};

const CVC: Dialect = Dialect {
    programs: &["cvc4", "cvc5"],
    setting_prefix: "--",
    reset_keeps_options: false,
    echoes_bare: false,
    rows: &[
        ("tlimit tlimit-per", Timeout(Milliseconds)),
        ("portfolio-jobs", Threads),
        ("-s seed --random-seed sat-random-seed", Seed),
        ("bv-print-consts-as-indexed-symbols", Numbers(Decimal, Binary)),
        ("bv-print-consts-in-binary", Numbers(Binary, Decimal)),
        ("dump-models", ModelAfterSat),
        ("print-success global-declarations produce-assertions produce-assignments produce-models", Standard),
        ("produce-unsat-cores produce-unsat-assumptions", Standard),
        ("stats", Own("--stats")),
        ("--show-config", Own("--version")),
        ("-L lang input-language output-lang output-language", OneOf(CVC_LANGUAGES)),
        ("bv-div-zero-const", Always(true)),
        ("parse-only preprocess-only produce-proofs dump-proofs dump-unsat-cores global-negate sygus", Always(false)),
        ("rlimit rlimit-per solve-int-as-bv", OneOf(NO_LIMIT)),
        ("-i -m -q -v --incremental interactive interactive-prompt quiet verbose strict-parsing stats-*", Tunes),
        ("--verbosity force-logic dag-thresh expr-depth bitblast bool-to-bv bv-sat-solver bv-solver decision", TunesBy),
        ("iand-mode random-freq sat-solver simplification solve-bv-as-int theoryof-mode unsat-cores-mode", TunesBy),
        ("produce-abducts produce-interpolants produce-interpols check-models check-unsat-cores", Tunes),
        ("ackermann bitwise-eq e-matching early-exit finite-model-find full-saturate-quant ite-simp", Tunes),
        ("learned-rewrite minimal-unsat-cores repeat-simp static-learning type-checking unconstrained-simp", Tunes),
        ("use-portfolio arith-* arrays-* bitblast-* bv-* bvand-* cbqi* cegqi* dt-* enum-inst* ext-rew* fmf-*", Tunes),
        ("fp-* ho-* inst-* macros-quant* mbqi* minisat-simplification miniscope-* multi-trigger-* nl-*", Tunes),
        ("pre-skolem-* prenex-* quant-* restart-* sets-* simp-* strings-* sygus-inst* trigger-* uf-* user-pat", Tunes),
    ],
};

const CVC_LANGUAGES: &[&str] =
    &["smt2", "smt", "smtlib", "smtlib2", "smt2.0", "smt2.5", "smt2.6", "smtlib2.0", "smtlib2.5", "smtlib2.6", "auto"];

const BITWUZLA: Dialect = Dialect {
    programs: &["bitwuzla"],
    setting_prefix: "--",
    reset_keeps_options: true,
    echoes_bare: false,
    rows: &[
        ("-t -T time-limit time-limit-per", Timeout(Milliseconds)),
        ("-M memory-limit", MemoryLimit),
        ("-j nthreads", Threads),
        ("-s seed", Seed),
        ("bv-output-format", NumbersBy),
        ("--print-model", ModelAfterSat),
        ("produce-models produce-unsat-cores produce-unsat-assumptions", Standard),
        ("--write-cnf", OwnBy("--dump-cnf")),
        ("--lang", OneOf(&["smt2"])),
        ("-p -P --print-formula --parse-only --pp-only --print-unsat-core write-aiger", Refused),
        ("-m -i -v -l --smt2 --incremental --verbosity log-level abstraction preprocess", Tunes),
        ("-S -rwl bv-solver sat-solver rewrite-level prop-path-sel", TunesBy),
        ("abstraction-* check-model check-unsat-core dbg-* pp-* prop-*", Tunes),
    ],
};

const BOOLECTOR: Dialect = Dialect {
    programs: &["boolector"],
    setting_prefix: "--",
    reset_keeps_options: false,
    echoes_bare: false,
    rows: &[
        ("-t --time", Timeout(Seconds)),
        ("sat-engine-n-threads", Threads),
        ("-s seed", Seed),
        ("-x --hex", Numbers(Hexadecimal, Binary)),
        ("-d --dec", Numbers(Decimal, Binary)),
        ("-b --bin", Numbers(Binary, Binary)),
        ("output-number-format", NumbersBy),
        ("-m --model-gen", PairsAfterSat),
        ("-i --incremental --smt2-model", AsksForValues),
        ("output-format", ModelFormat),
        ("-e exit-codes", Always(false)),
        ("--btor --btor2 --smt1 -o --output -db -ds -daa -dai --dump-btor --dump-smt --dump-aag --dump-aig", Refused),
        ("-v -l -p --smt2 --verbosity loglevel pretty-print model-gen auto-cleanup", Tunes),
        ("-E -SE -rwl engine sat-engine rewrite-level", TunesBy),
        ("ackermannize beta-reduce eliminate-slices extract-lambdas merge-lambdas normalize* skeleton-preproc", Tunes),
        ("sort-* ucopt var-subst aigprop* fun-* fun:* prop-* prop:* quant* sat-engine-* sls*", Tunes),
    ],
};

const YICES: Dialect = Dialect {
    programs: &["yices-smt2"],
    setting_prefix: "--",
    reset_keeps_options: false,
    echoes_bare: false,
    rows: &[
        ("-t --timeout", Timeout(Seconds)),
        ("-n --nthreads", Threads),
        ("yices-random-seed", Seed),
        ("--bvconst-in-decimal", Numbers(Decimal, Binary)),
        ("--dump-models", ModelAfterSat),
        ("-s", Own("--stats")),
        ("--dimacs", Refused),
        ("--incremental --interactive --smt2-model-format --mcsat mcsat-* ef-* ematch-* yices-*", Tunes),
        ("-v --verbosity --delegate", TunesBy),
    ],
};

const CADICAL: Dialect = Dialect {
    programs: &["cadical"],
    setting_prefix: "--",
    reset_keeps_options: false,
    echoes_bare: false,
    rows: &[
        ("-t", Timeout(Seconds)),
        ("-n", CnfModel(false)),
        ("--witness", CnfModel(true)),
        ("-c -d -e -o -r -s -w -f --force", Refused),
        ("-q -v -O -O1 -O2 -O3 -P -P1 -P2 -P3 -L -L1 -L2 -L3 --default --plain --sat --unsat --colors", Tunes),
        ("lrat", Own("--lrat")),
        ("frat idrup lidrup veripb", Always(false)),
        ("quiet verbose report* profile realtime strict binary check*", Tunes),
        ("arena* backbone* block* bump* chrono* compact* condition* congruence* cover* decompose* deduplicate", Tunes),
        ("eagersubsume* elim* ema* factor* fastelim* flush* forcephase ilb* inprob* inprocessing instantiate*", Tunes),
        ("lucky* minimize* otfs phase probe* reduce* reluctant* rephase* restart* restore* reverse score*", Tunes),
        ("shrink* shuffle* stabilize* subsume* sweep* target ternary* transred* vivify* walk*", Tunes),
    ],
};

const KISSAT: Dialect = Dialect {
    programs: &["kissat"],
    setting_prefix: "--",
    reset_keeps_options: false,
    echoes_bare: false,
    rows: &[
        ("--time", Timeout(Seconds)),
        ("-n", CnfModel(false)),
        ("-s --statistics", Own("--stats")),
        ("-f --force --relaxed --conflicts --decisions", Refused),
        ("-q -v --basic --default --plain --sat --unsat --color --partial --strict quiet verbose binary", Tunes),
        ("backbone* bump* chrono* compact* congruence* decay definition* eliminate* ema* extract factor*", Tunes),
        ("fastel* forcephase forward* lucky* minimize* mode* otfs phase* preprocess* probe* reduce*", Tunes),
        ("reluctant* reorder* rephase* restart* shrink simplify stable substitute* subsume* sweep*", Tunes),
        ("target tier* transitive* tumble vivify* walk* warmup", Tunes),
    ],
};
