//! Takes each file's preprocessor flags from a build's `compile_commands.json`. Its compiler is never run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::options::{DataModel, Options};
use crate::source::Diagnostic;

/// Flags whose value is a path, which is relative to the command's folder.
const WITH_PATH: [&str; 6] = ["-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"];

/// Flags for the preprocessor that have no value of their own, by their beginnings.
const PLAIN: [&str; 5] = ["-std=", "-ansi", "-nostdinc", "-ffreestanding", "-pthread"];

/// Flags that change the sizes or layouts of types, by their beginnings.
const UNSUPPORTED: [&str; 10] = [
    "-fshort-enums",
    "-fshort-wchar",
    "-fpack-struct",
    "-funsigned-bitfields",
    "-fsso-struct",
    "-mms-bitfields",
    "-malign-double",
    "-mbig-endian",
    "-mx32",
    "-m16",
];

#[derive(Deserialize)]
struct Command {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// A file to read, and what to give the preprocessor for it besides the options.
pub struct Unit {
    pub path: PathBuf,
    pub flags: Vec<OsString>,
}

fn is_database(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "json")
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The files of the program. A database among [`Options::files`] stands for all its C files that are not named too.
pub fn units(options: &Options) -> Result<Vec<Unit>, Diagnostic> {
    let mut paths: Vec<PathBuf> = options.files.iter().filter(|path| !is_database(path)).cloned().collect();
    let mut commands = options.compile_commands.as_deref().map_or(Ok(Vec::new()), read)?;
    let mut named: hashbrown::HashSet<PathBuf> = paths.iter().map(|path| canonical(path)).collect();
    for database in options.files.iter().filter(|path| is_database(path)) {
        let listed = read(database)?;
        paths.extend(listed.iter().map(|command| command.file.clone()).filter(|file| named.insert(file.clone())));
        commands.extend(listed);
    }
    let unit = |path: PathBuf| {
        let flags = nearest(&commands, &path).map_or(Ok(Vec::new()), |command| command.flags(options))?;
        Ok(Unit { path, flags })
    };
    paths.into_iter().map(unit).collect()
}

/// The commands that compile C, with whole paths. `path` may be the folder that holds the database.
fn read(path: &Path) -> Result<Vec<Command>, Diagnostic> {
    let path = if path.is_dir() { path.join("compile_commands.json") } else { path.to_owned() };
    let error = |cause: &dyn std::fmt::Display| Diagnostic::new(format!("cannot read {}: {cause}", path.display()));
    let saved = std::fs::read(&path).map_err(|cause| error(&cause))?;
    let mut commands: Vec<Command> = serde_json::from_slice(&acdlp_text::decode_lossy(&saved))
        .map_err(|cause| error(&format_args!("it is no list of compile commands: {cause}")))?;
    commands.retain(|command| command.file.extension().is_some_and(|extension| extension == "c"));
    for command in &mut commands {
        command.directory = path.with_file_name("").join(&command.directory);
        command.file = canonical(&command.directory.join(&command.file));
    }
    if commands.is_empty() { Err(error(&"it compiles no C file")) } else { Ok(commands) }
}

/// The first command for `path`. A file that the build does not have, such as a harness, borrows its nearest neighbour's.
fn nearest<'a>(commands: &'a [Command], path: &Path) -> Option<&'a Command> {
    let path = canonical(path);
    let shared =
        |command: &&Command| command.file.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    commands.iter().rev().max_by_key(shared)
}

impl Command {
    fn error(&self, what: &str) -> Diagnostic {
        Diagnostic::new(format!("the compile command of {} {what}", self.file.display()))
    }

    /// The arguments, with response files read and `-Wp,` lists taken apart.
    fn words(&self) -> Result<Vec<String>, Diagnostic> {
        let split = |text: &str| shlex::split(text).ok_or_else(|| self.error("has an unclosed quote"));
        let given = match (&self.arguments, &self.command) {
            (Some(arguments), _) => arguments.clone(),
            (None, Some(command)) => split(command)?,
            (None, None) => return Err(self.error("has neither `arguments` nor `command`")),
        };
        let mut words = Vec::new();
        for word in given.into_iter().skip(1) {
            if let Some(name) = word.strip_prefix('@') {
                let text = std::fs::read_to_string(self.directory.join(name));
                words.extend(split(&text.map_err(|cause| self.error(&format!("needs {name}: {cause}")))?)?);
            } else if let Some(list) = word.strip_prefix("-Wp,") {
                words.extend(list.split(',').map(str::to_owned));
            } else if word != "-Xclang" && word != "-Xpreprocessor" {
                words.push(word);
            }
        }
        Ok(words)
    }

    fn flags(&self, options: &Options) -> Result<Vec<OsString>, Diagnostic> {
        let (mut flags, mut words) = (Vec::new(), self.words()?.into_iter());
        while let Some(word) = words.next() {
            let mut with_value = WITH_PATH.iter().chain(&["-D", "-U"]);
            if word == "-include-pch" {
                words.next();
            } else if let Some((flag, joined)) = with_value.find_map(|flag| Some((*flag, word.strip_prefix(flag)?))) {
                let value = if joined.is_empty() { words.next() } else { Some(joined.to_owned()) };
                let value = value.ok_or_else(|| self.error(&format!("has no value for {flag}")))?;
                flags.extend(self.value_of(flag, value).into_iter().flat_map(|value| [flag.into(), value]));
            } else if PLAIN.iter().any(|flag| word.starts_with(flag)) {
                flags.push(word.into());
            } else {
                self.check_target(&word, options)?;
            }
        }
        Ok(flags)
    }

    /// `None` for `-DNDEBUG`, which would remove the assertions that are to be proved.
    fn value_of(&self, flag: &str, value: String) -> Option<OsString> {
        let path = self.directory.join(&value);
        match flag {
            "-D" if value.split('=').next() == Some("NDEBUG") => None,
            "-D" | "-U" => Some(value.into()),
            // Such a header may also be found along the include path.
            "-include" | "-imacros" if !path.exists() => Some(value.into()),
            _ => Some(path.into()),
        }
    }

    /// The types are the same for all files, so a flag that changes them must agree with the options.
    fn check_target(&self, flag: &str, options: &Options) -> Result<(), Diagnostic> {
        let advice = match flag {
            "-m32" if options.data_model != DataModel::Ilp32 => "pass --32",
            "-m64" if options.data_model != DataModel::Lp64 => "pass --64",
            "-funsigned-char" | "-fno-signed-char" if !options.unsigned_char => "pass -funsigned-char",
            "-fsigned-char" | "-fno-unsigned-char" if options.unsigned_char => "leave out -funsigned-char",
            _ if UNSUPPORTED.iter().any(|known| flag.starts_with(known)) => "that is not supported",
            _ => return Ok(()),
        };
        Err(self.error(&format!("has {flag}; {advice}")))
    }
}
