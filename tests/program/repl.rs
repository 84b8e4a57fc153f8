//! The REPL, through a real pseudo-terminal.

use std::fs;
use std::path::Path;
use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::harness::{ENDLESS, PROGRAM, ROOT};

/// Only a hung test waits this long.
const PATIENCE_MS: u64 = 60_000;
const PROMPT: &str = "acdlp> ";
const CONTINUATION: &str = "  ...> ";
/// The line editor turns bracketed paste off as it hands over an entry, and on as it starts on the next.
const ENTERED: &str = "\x1b[?2004l";
const EDITING: &str = "\x1b[?2004h";

pub struct Terminal(PtySession);

impl Terminal {
    pub fn open(home: &Path, no_colour: &str) -> Terminal {
        let mut command = Command::new(PROGRAM);
        command.env("HOME", home).env("TERM", "xterm").env("NO_COLOR", no_colour).current_dir(ROOT);
        let mut terminal = Terminal(spawn_command(command, Some(PATIENCE_MS)).unwrap());
        terminal.until(PROMPT);
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    #[track_caller]
    fn until(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    #[track_caller]
    fn reply(&mut self) -> String {
        let reply = self.until(EDITING);
        self.until(PROMPT);
        reply.replace('\r', "").trim_matches('\n').to_owned()
    }

    /// Types `keys` and Enter, and returns all that is printed before the next prompt. Each `\r` continues the entry.
    #[track_caller]
    pub fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        for _ in keys.matches('\r') {
            self.until(ENTERED);
            self.until(CONTINUATION);
        }
        self.until(ENTERED);
        self.reply()
    }
}

fn with_terminal(test: impl FnOnce(&mut Terminal)) {
    let home = tempfile::tempdir().unwrap();
    test(&mut Terminal::open(home.path(), "1"));
}

#[test]
fn an_entry_goes_on_until_its_parentheses_balance() {
    with_terminal(|terminal| {
        assert_eq!(terminal.enter("(declare-const |)| ; )\r(_ BitVec 8))"), "");
        assert_eq!(terminal.enter("(assert\r(= |)| #xfe))"), "");
        assert_eq!(terminal.enter("(check-sat)"), "sat");
        assert!(terminal.enter("(get-model)").contains("#b11111110) ; unsigned 254, signed -2"));
    });
}

#[test]
fn tab_completes_commands_operators_and_names() {
    with_terminal(|terminal| {
        assert_eq!(terminal.enter("(declare-c\t |main::speed#1| (_ BitV\t 2))"), "");
        assert_eq!(terminal.enter("(assert (= #b1 (bvreda\t mai\t)))"), "");
        assert_eq!(terminal.enter("(check-sat) (get-v\t (|main::s\t))"), "sat\n((|main::speed#1| #b11))");
        assert!(terminal.enter(":st\t").contains(":conflicts"));
    });
}

#[test]
fn an_error_is_shown_in_place_and_loses_nothing() {
    with_terminal(|terminal| {
        terminal.enter("(declare-const ready Bool) (assert ready)");
        let error = terminal.enter("(assert (and true\r  raedy))");
        assert!(error.contains("2 |   raedy))\n  |   ^^^^^ did you mean 'ready'?"), "{error}");
        assert!(terminal.enter("(chek-sat)").contains("did you mean 'check-sat'?"));
        assert!(terminal.enter(":bonds").contains("did you mean ':bounds'?"));
        assert_eq!(terminal.enter("(check-sat-assuming ((not ready)))"), "unsat");
    });
}

#[test]
fn ctrl_c_stops_a_check_and_keeps_the_assertions() {
    with_terminal(|terminal| {
        terminal.enter(&format!("{ENDLESS} (declare-const kept Bool) (assert kept)"));
        for _ in 0..2 {
            terminal.press("(check-sat-assuming (endless))\r");
            terminal.until("conflicts (Ctrl-C stops)");
            terminal.press("\x03");
            assert!(terminal.reply().ends_with("unknown"));
            assert_eq!(terminal.enter("(get-info :reason-unknown)"), "(:reason-unknown interrupted)");
        }
        terminal.press("(assert false\x03");
        terminal.reply();
        assert_eq!(terminal.enter("(check-sat) (get-value (kept))"), "sat\n((kept true))");
    });
}

#[test]
fn ctrl_d_leaves_and_history_is_kept() {
    let home = tempfile::tempdir().unwrap();
    let mut first = Terminal::open(home.path(), "1");
    first.enter("(echo\r\"remembered\")");
    first.press("\x04");
    first.0.exp_eof().unwrap();
    assert!(matches!(first.0.process().wait().unwrap(), rexpect::process::WaitStatus::Exited(_, 0)));
    assert_eq!(Terminal::open(home.path(), "1").enter("\x1b[A"), "\"remembered\"");
}

#[test]
fn load_runs_a_file_and_survives_its_faults() {
    let home = tempfile::tempdir().unwrap();
    let path = home.path().join("my script.smt2");
    fs::write(&path, "(declare-const p Bool)\n(assert q)\n(assert p)\n(exit)\n").unwrap();
    let mut terminal = Terminal::open(home.path(), "1");
    assert!(terminal.enter(&format!(":load {}", path.display())).contains("my script.smt2:2:9"));
    assert!(terminal.enter(":load ~/my script.smt2").contains("'p' is already declared"));
    assert!(terminal.enter(":load nowhere").contains("cannot read nowhere"));
    assert!(terminal.enter(":load examples/seating.cnf").contains("DIMACS"));
    assert!(terminal.enter(":help").contains(":load FILE"));
    assert_eq!(terminal.enter("(check-sat-assuming ((not p)))"), "unsat");
}

#[test]
fn bounds_show_what_deduction_knows() {
    with_terminal(|terminal| {
        terminal.enter("(declare-const x (_ BitVec 8)) (declare-const p Bool) (assert (and p (bvult x #x0a)))");
        assert_eq!(terminal.enter(":bounds"), "p: true\nx: unsigned [0, 9], signed [0, 9], bits 0000????");
        assert!(terminal.enter(":bounds (bvadd x #x10)").starts_with("(bvadd x #x10): unsigned [16, 25]"));
        assert!(terminal.enter(":bounds y").contains("unknown constant 'y'"));
        terminal.enter("(assert (bvugt x #x20))");
        assert!(terminal.enter(":bounds x").contains("unsatisfiable"));
    });
}

#[test]
fn floats_are_shown_in_decimal_and_have_bounds() {
    with_terminal(|terminal| {
        terminal.enter("(declare-const x Float32) (declare-const y Float32)");
        terminal.enter("(assert (fp.leq ((_ to_fp 8 24) RNE 0.5) x ((_ to_fp 8 24) RNE 3)))");
        assert_eq!(terminal.enter(":bounds"), "x: [0.5, 3.0]\ny: [-inf, inf] or NaN");
        assert_eq!(terminal.enter(":bounds (fp.mul RNE x x)"), "(fp.mul RNE x x): [0.25, 9.0]");
        assert_eq!(terminal.enter("((_ to_fp 5 11) RNE 0.1)"), "(fp #b0 #b01011 #b1001100110) ; 0.1");
    });
}

#[test]
fn colour_and_bracket_matching_respect_no_color() {
    const BOLD: &str = "\x1b[1";
    let home = tempfile::tempdir().unwrap();
    for (no_colour, coloured) in [("", true), ("1", false)] {
        let mut terminal = Terminal::open(home.path(), no_colour);
        terminal.press("(check-sat)\r");
        assert_eq!(terminal.until(ENTERED).contains("\x1b[1;34m("), coloured);
        assert_eq!(terminal.reply().contains(BOLD), coloured);
        assert_eq!(terminal.enter("(oops)").contains(BOLD), coloured);
    }
}

#[test]
fn a_term_alone_shows_its_value() {
    with_terminal(|terminal| {
        assert_eq!(terminal.enter("(bvadd #xfe #x01)"), "#b11111111 ; unsigned 255, signed -1");
        terminal.enter("(declare-const x (_ BitVec 4)) (assert (= (bvnot x) #xa))");
        assert_eq!(terminal.enter("x"), "sat\n#b0101 ; unsigned 5, signed 5");
        assert_eq!(terminal.enter("(bvult x #x5) ((_ extract 0 0) x)"), "false\n#b1 ; unsigned 1, signed -1");
        for entry in ["(< x x)", "(assert (< x x))"] {
            let error = terminal.enter(entry);
            assert!(error.contains("bvult") && error.contains("bvslt"), "{error}");
        }
        assert!(terminal.enter("(bvadd x y)").contains("unknown constant 'y'"));
        assert!(terminal.enter("check-sat").contains("a command needs parentheses: (check-sat)"));
        terminal.enter("(assert false)");
        assert_eq!(terminal.enter("(not true)"), "false");
        assert!(terminal.enter("x").contains("there is no model"));
    });
}

#[test]
fn directives_need_no_colon_unless_a_constant_has_the_name() {
    with_terminal(|terminal| {
        assert!(terminal.enter("help").contains(":load FILE"));
        assert_eq!(terminal.enter("(define-const stats Bool true)") + &terminal.enter("stats"), "true");
        terminal.press("quit\r");
        terminal.0.exp_eof().unwrap();
    });
}

#[test]
fn a_rejected_assertion_counts_until_it_is_typed_again_or_reported() {
    with_terminal(|terminal| {
        terminal.enter("(declare-const p Bool) (assert q)");
        terminal.enter("(assert p)");
        assert_eq!(terminal.enter("(check-sat)"), "sat");
        terminal.enter("(assert q) (assert p)");
        assert!(terminal.enter("(check-sat)").ends_with("is left out\nunknown"));
        assert_eq!(terminal.enter("(check-sat)"), "sat");
    });
}
