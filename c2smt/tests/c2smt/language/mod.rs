//! Tests of the C that c2smt reads, of its checks and of the verifier's primitives.

mod addresses;
mod checks;
mod contracts;
mod extensions;
mod floats;
mod linking;
mod primitives;
mod quantifiers;

use crate::support::{Folder, REFUSED, SAFE, UNSAFE};

const HEADERS: &str = "#include <assert.h>\n#include <limits.h>\n#include <setjmp.h>\n#include <stdint.h>\n\
    #include <stdlib.h>\n#include <string.h>\n";

/// Flags and declarations under which to verify several bodies of `main`.
#[derive(Clone, Copy)]
struct Setting<'a> {
    flags: &'a str,
    declarations: &'a str,
}

fn under(flags: &str) -> Setting<'_> {
    Setting { flags, declarations: "" }
}

impl<'a> Setting<'a> {
    fn with(self, declarations: &'a str) -> Self {
        Self { declarations, ..self }
    }

    #[track_caller]
    fn gives(self, statements: &str, status: i32, text: &str) -> Self {
        let program = format!("{HEADERS}{}\nint main(void) {{\n{statements}\n}}\n", self.declarations);
        Folder::with(program).c2smt(&format!("--verify {} p.c", self.flags)).expect(status, text);
        self
    }

    /// A program whose paths were all lost would be safe too, so this also checks that some path reaches the end.
    #[track_caller]
    fn safe(self, statements: &str) -> Self {
        self.gives(statements, SAFE, "").gives(
            &format!("{statements}\nreach_error();"),
            UNSAFE,
            "reach_error() is called",
        )
    }

    #[track_caller]
    fn fails(self, statements: &str, text: &str) -> Self {
        self.gives(statements, UNSAFE, text)
    }

    #[track_caller]
    fn refused(self, statements: &str, text: &str) -> Self {
        self.gives(statements, REFUSED, text)
    }
}
