//! Files as people save them, and files of the wrong kind.

use std::io::Write;

use crate::harness::{assert_refused, replies, run};

const SCRIPT: &str = "; café\n(declare-const |é 𝑥| (_ BitVec 8))\n(assert (= |é 𝑥| #xab))\n(echo \"a\nb\")\n\
                      (check-sat)\n(get-model)\n(assert y)\n";
const CNF: &str = "c café\np cnf 2 2\n1 0\n-2 0\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_replies() {
    for clean in [SCRIPT, CNF] {
        let (marked, windows) = (format!("\u{feff}{clean}"), clean.replace('\n', "\r\n"));
        let (before, after) = clean.split_once('é').unwrap();
        let expected = run(&[], clean);
        assert!(expected.output.contains("#b10101011") || expected.output.contains("v 1 -2 0"));
        for (way, bytes) in [
            ("byte-order mark", marked.clone().into_bytes()),
            ("CRLF", windows.clone().into_bytes()),
            ("lone CR", clean.replace('\n', "\r").replace("a\rb", "a\nb").into_bytes()),
            ("PowerShell", utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes)),
            ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
            ("unmarked UTF-16LE", utf16(clean, u16::to_le_bytes)),
            ("unmarked UTF-16BE", utf16(clean, u16::to_be_bytes)),
            ("Latin-1 comment", [before.as_bytes(), b"\xe9", after.as_bytes()].concat()),
            ("no final newline", clean.trim_end().into()),
            ("upper-case digits", clean.replace("#xab", "#xAB").into()),
            ("tabs", clean.replace(" (", "\t(").replace(" 0", "\t0").into()),
        ] {
            let ended = run(&[], bytes);
            assert_eq!((ended.status, &ended.output), (expected.status, &expected.output), "{way}");
        }
    }
}

#[test]
fn utf16_pairs_may_straddle_reads() {
    let text = "𝑥a".repeat(20_000);
    assert_eq!(replies(utf16(&format!("\u{feff}(echo \"{text}\")"), u16::to_le_bytes)), format!("\"{text}\""));
}

#[test]
fn latin_1_names_are_printed_as_utf8() {
    assert_eq!(
        replies(b"(declare-const |\xe9| Bool) (assert |\xe9|) (check-sat) (get-value (|\xe9|))"),
        "sat ((|é| true))"
    );
}

#[test]
fn joined_files_keep_their_marks() {
    assert_eq!(replies("\u{feff}(assert false)\n\u{feff}(check-sat)\n"), "unsat");
}

#[test]
fn empty_input_says_nothing() {
    for empty in ["", "\n \n", "; only a comment", "\u{feff}"] {
        assert_eq!(replies(empty), "");
    }
}

#[test]
fn a_file_of_another_kind_is_named() {
    for source in ["#include <assert.h>\nint main() {}", "\n/* a */\nint f(void);", "// a\n", "int main(void) { }"] {
        assert_refused(source, "looks like C source");
    }
    assert_refused("; old\n(benchmark b :logic QF_BV :extrafuns ((x BitVec[8])) :formula (= x x))", "SMT-LIB 1");
    assert_refused(b"\x1f\x8b\x08\x00\x01\x02", "compressed with gzip");
    assert_refused(b"\xfd7zXZ\x00\x00\x04", "compressed with xz");
    assert_refused(b"BZh91AY&SY", "compressed with bzip2");
    assert_refused(b"\x28\xb5\x2f\xfd\x04\x58", "compressed with zstd");
    assert_refused(b"PK\x03\x04\x14\x00", "compressed with zip");
    assert_refused(b"\x7fELF\x02\x01\x01\x00\x00", "binary data");
    assert_refused(b"(assert \x00\x00\x00) (check-sat)", "not text");
    assert_refused(b"\xff\xfe(\x00e\x00x", "the middle of a character");
}

#[test]
fn c_is_told_by_its_first_line_whatever_word_it_starts_with() {
    for source in ["size_t count;\n", "main() {\n}\n", "uint8_t next(uint8_t x)\n{\n}\n"] {
        assert_refused(source, "looks like C source");
    }
}

#[test]
fn an_unreadable_path_is_named() {
    for path in ["no-such-file.smt2", "examples"] {
        let ended = run(&[path], "");
        assert!(ended.diagnostics.starts_with(&format!("acdlp-smt: cannot read {path}: ")), "{}", ended.diagnostics);
        assert_eq!((ended.status, ended.output.as_str()), (1, ""));
    }
}

#[test]
fn a_carriage_return_in_a_quoted_symbol_is_no_line_feed() {
    let script =
        "(declare-const |a\rb| Bool) (declare-const |a\nb| Bool) (assert (distinct |a\rb| |a\nb|)) (check-sat)";
    assert_eq!(replies(script), "sat");
}

#[test]
fn compressed_input_is_refused_beyond_the_limit_before_any_reply() {
    for (text, answer) in [("(check-sat)", "sat\n"), ("p cnf 0 0\n", "s SATISFIABLE\nv 0\n")] {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        write!(encoder, "{text}{}", " ".repeat(3 << 20)).unwrap();
        let packed = encoder.finish().unwrap();
        assert_eq!(run(&[], &packed).output, answer);
        let ended = run(&["--unpack-limit", "2"], &packed);
        assert!(ended.status == 1 && !ended.output.contains(answer), "{}", ended.output);
        assert!((ended.output + &ended.diagnostics).contains("unpacks to more than 2 MiB"));
    }
}
