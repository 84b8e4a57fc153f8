//! The self-checking programs in `tests/programs`: each must run under gcc, be proved safe, and reach its end.

use std::path::Path;

use crate::support::{Folder, SAFE, UNSAFE};

fn check(name: &str) {
    let source =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/programs/{name}.c")))
            .unwrap();
    let folder = Folder::with(&source);
    folder.native("p.c -lm").expect(0, "");
    for model in ["--64", "--32"] {
        folder
            .c2smt(&format!("--verify {model} --bounds-check --pointer-check --div-by-zero-check p.c"))
            .expect(SAFE, "SAFE");
    }
    // A program whose paths were all lost on the way would be safe too.
    folder.write("end.c", source.replace("int main(", "int first(") + "\nint main(void) { first(); reach_error(); }\n");
    folder.c2smt("--verify end.c").expect(UNSAFE, "reach_error() is called");
}

macro_rules! programs {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name));
        }
    )*};
}

programs!(
    integers,
    bit_fields,
    types,
    initializers,
    control,
    aggregates,
    pointers,
    library,
    extensions,
    old_style,
    headers,
    scopes,
    builtins,
    floats
);
