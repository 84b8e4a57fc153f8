//! The functions of the C library that have no model in C, and the primitives that only the models call.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    /// An input within a range.
    Ranged(i32, i32),
    /// An input that is at least 0 and below 1.
    Fraction,
    Print(Printer),
    /// Changes nothing that the program can see.
    Output,
    Refused(&'static str),
    /// `__c2smt_bytes(size, name)`: a new object with arbitrary contents, which lives for ever.
    Bytes,
    /// `__c2smt_refuse(message)`.
    Refuse,
    /// `__c2smt_greatest(size)`: a constant that is at least `size` on every path.
    Greatest,
    /// `__c2smt_result()`: an input that the running model returns, so that a harness can replay it.
    Result,
    /// `__c2smt_strings(vector, pool)`: see `symex/arguments.rs`.
    Strings,
}

/// A function that formats its arguments, and sends the text out of the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Printer {
    /// The position of its format.
    pub format: usize,
    /// Whether its first argument is a stream.
    pub has_stream: bool,
    /// Whether it takes a `va_list`.
    pub has_list: bool,
}

/// Library functions for which an arbitrary result and no effect would be wrong: they write through their arguments,
/// call back, or compute a fixed result. These are known by name even where no system header declares them.
const UNMODELLED: &str = "\
    at_quick_exit on_exit signal sigaction raise fork vfork readv recvfrom strftime getopt_long_only stat fstat lstat \
    mmap putenv clearenv qsort_r difftime mktime timegm gmtime localtime asctime ctime \
    localeconv nl_langinfo rand_r mbrlen mbrtowc wcrtomb mbsinit mbsrtowcs wcsrtombs swprintf vswprintf swscanf \
    vswscanf wctype iswctype wctrans towctrans wcwidth wcswidth strverscmp \
    fetestexcept fegetexceptflag feenableexcept fesetmode";

/// The same, but a program may well have a function of its own by such a name.
const COMPUTED: &str = "\
    a64l l64a basename __xpg_basename dirname fnmatch crypt lfind tfind regexec inet_addr inet_network inet_ntoa \
    inet_lnaof inet_netof inet_makeaddr gnu_dev_major gnu_dev_minor gnu_dev_makedev dysize _tolower _toupper \
    malloc_usable_size __ctype_get_mb_cur_max __sched_cpucount";

/// C reserves these beginnings for functions on strings and characters.
const COMPUTED_PREFIXES: [&str; 7] = ["str", "mem", "wcs", "wmem", "isw", "tow", "stdc_"];

/// Functions with such a beginning whose result does come from outside the program.
const NOT_COMPUTED: &str = "strsignal memfd_create";

pub const NO_MODEL: &str = "c2smt has no model of this function; define it in one of the program's files";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// Whether the arguments fix the result of the function that a system header declares by this name.
pub fn is_computed(name: &str) -> bool {
    is_among(COMPUTED, name)
        || COMPUTED_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) && !is_among(NOT_COMPUTED, name)
}

pub fn model(name: &str) -> Option<Model> {
    let print = |format, has_stream| Model::Print(Printer { format, has_stream, has_list: name.starts_with('v') });
    Some(match name {
        "rand" | "random" | "lrand48" => Model::Ranged(0, i32::MAX),
        "drand48" => Model::Fraction,
        "srand" | "srandom" | "srand48" => Model::Output,
        "printf" | "vprintf" | "warn" | "warnx" => print(0, false),
        "dprintf" | "vdprintf" | "syslog" | "vsyslog" | "__printf_chk" => print(1, false),
        "fprintf" | "vfprintf" => print(1, true),
        "__fprintf_chk" => print(2, true),
        "__c2smt_bytes" => Model::Bytes,
        "__c2smt_refuse" => Model::Refuse,
        "__c2smt_greatest" => Model::Greatest,
        "__c2smt_result" => Model::Result,
        "__c2smt_strings" => Model::Strings,
        _ if is_among(UNMODELLED, name) => Model::Refused(NO_MODEL),
        _ => return None,
    })
}
