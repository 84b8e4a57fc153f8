//! The functions of the C library that have no model in C.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    /// Takes this many arguments before the pointers that it stores through.
    Scan(usize),
    /// An input within a range.
    Ranged(i32, i32),
    /// Takes this many arguments before its format.
    Print(usize),
    PutString,
    Output,
    Refused(&'static str),
}

/// Library functions that write through their arguments or call back, so that ignoring them would be wrong. These
/// are known by name even where no system header declares them.
const UNMODELLED: &str = "\
    atexit at_quick_exit on_exit signal sigaction raise fork vfork qsort bsearch read pread readv recv recvfrom \
    fread fgets gets getline getdelim sprintf snprintf vsprintf vsnprintf asprintf vasprintf sscanf vscanf vfscanf \
    vsscanf strtok_r strsep strftime strxfrm strlcpy strlcat stpncpy memccpy getcwd getopt getopt_long gettimeofday \
    clock_gettime stat fstat lstat pipe mmap getrandom mbstowcs wcstombs wcscpy wcsncpy wmemcpy wmemset \
    __ctype_toupper_loc __ctype_tolower_loc";

/// Functions that change nothing which the program can see.
const OUTPUT: &str = "\
    putchar putc fputc fwrite fflush perror srand srandom";

pub const NO_MODEL: &str = "c2smt has no model of this function";

pub fn model(name: &str) -> Option<Model> {
    let is_among = |names: &str| names.split(' ').any(|known| known == name);
    Some(match name {
        "scanf" => Model::Scan(1),
        "fscanf" => Model::Scan(2),
        "rand" | "random" | "lrand48" => Model::Ranged(0, i32::MAX),
        "getchar" | "getc" | "fgetc" => Model::Ranged(-1, 255),
        "puts" | "fputs" => Model::PutString,
        "printf" | "vprintf" | "warn" | "warnx" => Model::Print(0),
        "fprintf" | "vfprintf" | "dprintf" | "syslog" | "__printf_chk" => Model::Print(1),
        "__fprintf_chk" => Model::Print(2),
        _ if is_among(OUTPUT) => Model::Output,
        _ if is_among(UNMODELLED) => Model::Refused(NO_MODEL),
        _ => return None,
    })
}
