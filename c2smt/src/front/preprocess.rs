//! Runs the system's C preprocessor on a file, whatever encoding it was saved in.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fs, io};

use super::compile_commands::Unit;
use super::directives::Marker;
use super::overlay::Overlay;
use super::text::{foreign_format, normalized};
use crate::options::{DataModel, Options};
use crate::source::Diagnostic;

/// Tried in order when `CC` is not set.
const COMPILERS: [&str; 3] = ["cc", "gcc", "clang"];

/// Turns a 64-bit compiler's predefined macros into those of ILP32, so that no multilib install is needed.
const ILP32_MACROS: &str = include_str!("ilp32.h");

/// Turns those of ILP32 into those of a target with a 16-bit `int`.
const LP32_MACROS: &str = include_str!("lp32.h");

/// `<stdint.h>` for that target.
const LP32_STDINT: &str = include_str!("lp32_stdint.h");

/// The keywords of C23 that are new spellings of something older.
const C23_KEYWORDS: [&str; 8] = [
    "bool=_Bool",
    "true=((_Bool)+1u)",
    "false=((_Bool)+0u)",
    "nullptr=((void*)0)",
    "static_assert=_Static_assert",
    "alignas=_Alignas",
    "alignof=_Alignof",
    "thread_local=_Thread_local",
];

pub fn preprocess(unit: &Unit, options: &Options) -> Result<String, Diagnostic> {
    let path = &*unit.path;
    let name = path.display();
    let saved = fs::read(path).map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
    let bytes = &normalized(&saved)[..];
    if let Some(kind) = foreign_format(bytes) {
        return Err(Diagnostic::new(format!("{name} is {kind}")));
    }
    if path.extension().is_some_and(|extension| extension == "i") && !needs_preprocessing(bytes) {
        return Ok(escape_invalid(bytes));
    }
    // The preprocessor cannot read UTF-16, nor a pipe that we have already drained, nor our standard input.
    let is_shared = path.is_file() && !path.starts_with("/dev") && !path.starts_with("/proc");
    let copy = (acdlp_text::is_wide(&saved) || !is_shared).then_some(bytes);
    run_with_decoded_headers(unit, copy, options)
}

/// Runs the preprocessor, and again after each header that it could not decode.
fn run_with_decoded_headers(unit: &Unit, copy: Option<&[u8]>, options: &Options) -> Result<String, Diagnostic> {
    let mut overlay: Option<Overlay> = None;
    loop {
        let output = run_compiler(unit, copy, overlay.as_ref(), options).map_err(|error| {
            Diagnostic::new(format!("cannot run the C preprocessor (set CC to a compiler): {error}"))
        })?;
        let text = escape_invalid(&output.stdout);
        let restored = |text: String| match &overlay {
            Some(overlay) => overlay.restore_names(&text),
            None => text,
        };
        let folder = overlay.as_ref().map_or(Path::new("."), |overlay| &overlay.current);
        if let Some(header) = wide_header(&text, folder).map(restored) {
            overlay = Some(with_decoded(overlay, Path::new(&header)).map_err(|error| {
                let cause = format!("is saved as UTF-16 or UTF-32 and cannot be converted ({error})");
                Diagnostic::new(format!("the header {header} {cause}; save it as UTF-8"))
            })?);
        } else if output.status.success() {
            return Ok(restored(text));
        } else {
            let errors = restored(String::from_utf8_lossy(&output.stderr).trim_end().to_owned());
            return Err(Diagnostic::new(format!("the preprocessor rejected {}:\n{errors}", unit.path.display())));
        }
    }
}

/// `overlay`, in which `header` is now in UTF-8.
fn with_decoded(overlay: Option<Overlay>, header: &Path) -> io::Result<Overlay> {
    let mut overlay = overlay.map_or_else(Overlay::new, Ok)?;
    overlay.replace(header, &normalized(&fs::read(header)?))?;
    Ok(overlay)
}

/// The first file that the preprocessor, run in `folder`, could not decode. It reads those as one byte a character.
fn wide_header(output: &str, folder: &Path) -> Option<String> {
    let mut seen = BTreeSet::new();
    output
        .lines()
        .filter_map(|line| Marker::parse(line.strip_prefix('#')?))
        .filter(|marker| marker.enters)
        .filter_map(|marker| marker.file)
        .filter(|name| seen.insert(name.clone()))
        .find(|name| {
            let (path, mut start) = (folder.join(name), [0; 4]);
            path.is_file()
                && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && acdlp_text::is_wide(&start)
        })
}

/// Whether a `.i` file holds more than the line markers and pragmas that a preprocessor leaves.
fn needs_preprocessing(bytes: &[u8]) -> bool {
    bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).any(|line| {
        let directive = line.strip_prefix(b"#").map(<[u8]>::trim_ascii);
        let is_left = |rest: &[u8]| {
            rest.first().is_none_or(u8::is_ascii_digit) || rest.starts_with(b"line") || rest.starts_with(b"pragma")
        };
        line.ends_with(b"\\") || directive.is_some_and(|rest| !is_left(rest))
    })
}

/// The flags that choose the language.
fn dialect_flags(options: &Options) -> Vec<String> {
    let standard = options.standard.as_deref().unwrap_or("gnu11");
    let sign = if options.unsigned_char { "unsigned" } else { "signed" };
    let mut flags = vec![format!("-std={standard}"), format!("-f{sign}-char")];
    if standard.ends_with("2x") || standard.ends_with("23") {
        flags.extend(C23_KEYWORDS.map(|keyword| format!("-D{keyword}")));
    }
    flags
}

fn run_compiler(unit: &Unit, copy: Option<&[u8]>, overlay: Option<&Overlay>, options: &Options) -> io::Result<Output> {
    let path = &*unit.path;
    let view = |path: &Path| overlay.map_or_else(|| path.into(), |overlay| overlay.view(path));
    let ilp32 = options.data_model.pointer_bits() == 32;
    let scratch = (ilp32 || copy.is_some()).then(tempfile::tempdir).transpose()?;
    // Without __NO_CTYPE, glibc turns `isdigit` and its kin into look-ups in a large table.
    let mut arguments: Vec<PathBuf> =
        ["-E", "-w", "-x", "c", "-D__NO_CTYPE", "-D__C2SMT__", "-D__CPROVER__", "-D__ESBMC_execution"]
            .map(Into::into)
            .into();
    arguments.extend(dialect_flags(options).into_iter().map(Into::into));
    // A leading `./` keeps a file named `-o` from being read as an option.
    let mut input = if path.to_string_lossy().starts_with(['-', '@']) { Path::new(".").join(path) } else { view(path) };
    if let Some(scratch) = scratch.as_ref().map(tempfile::TempDir::path) {
        if ilp32 {
            // glibc's own gnu/stubs.h includes a file that only a multilib install has.
            fs::create_dir(scratch.join("gnu"))?;
            fs::write(scratch.join("gnu/stubs.h"), "")?;
            fs::write(scratch.join("c2smt-ilp32.h"), ILP32_MACROS)?;
            arguments.extend(["-isystem".into(), scratch.into(), "-include".into(), scratch.join("c2smt-ilp32.h")]);
        }
        if options.data_model == DataModel::Lp32 {
            // glibc's own headers define the types of fixed width in terms of a 32-bit `int`.
            fs::create_dir(scratch.join("bits"))?;
            for header in ["stdint.h", "bits/stdint-intn.h", "bits/stdint-uintn.h"] {
                fs::write(scratch.join(header), LP32_STDINT)?;
            }
            fs::write(scratch.join("c2smt-lp32.h"), LP32_MACROS)?;
            arguments.extend(["-include".into(), scratch.join("c2smt-lp32.h")]);
        }
        if let Some(bytes) = copy {
            let escaped: String = path.to_string_lossy().bytes().fold(String::new(), push_octal);
            input = scratch.join("c2smt-input.c");
            fs::write(&input, [format!("#line 1 \"{escaped}\"\n").as_bytes(), bytes].concat())?;
            arguments.extend(["-iquote".into(), view(&Path::new(".").join(path.parent().unwrap_or(path)))]);
        }
    }
    arguments.extend(options.include_dirs.iter().flat_map(|folder| ["-I".into(), view(folder)]));
    arguments.extend(unit.flags.iter().map(Into::into));
    arguments.extend(options.defines.iter().map(|define| format!("-D{define}").into()));
    arguments.extend(options.forced_includes.iter().flat_map(|header| ["-include".into(), view(header)]));
    arguments.push(input);

    let run = |compiler: &str| {
        let mut words = compiler.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        if let Some(overlay) = overlay {
            command.current_dir(&overlay.current);
        }
        command.args(words).args(&arguments).stdin(Stdio::null()).output()
    };
    match std::env::var("CC") {
        Ok(compiler) if !compiler.trim().is_empty() => run(&compiler),
        _ => COMPILERS[1..].iter().fold(run(COMPILERS[0]), |result, compiler| result.or_else(|_| run(compiler))),
    }
}

fn push_octal(mut text: String, byte: u8) -> String {
    let _ = write!(text, "\\{byte:03o}");
    text
}

/// Writes bytes that are not UTF-8 as octal escapes, which mean the same bytes inside a literal.
fn escape_invalid(bytes: &[u8]) -> String {
    bytes.utf8_chunks().fold(String::with_capacity(bytes.len()), |text, chunk| {
        chunk.invalid().iter().copied().fold(text + chunk.valid(), push_octal)
    })
}
