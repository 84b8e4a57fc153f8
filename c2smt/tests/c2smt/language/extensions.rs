//! GNU C and other targets, beyond what the self-checking programs can show.

use super::under;
use crate::support::{Folder, SAFE, UNDECIDED};

#[test]
fn a_local_union_has_arbitrary_bytes_beyond_its_member() {
    under("")
        .with("union u { char byte; int word; }; struct s { int first; union u second; };")
        .fails("union u x = {0}; assert(!x.word);", "assertion")
        .fails("struct s x = {.second.byte = 0}; assert(!x.second.word);", "assertion")
        .fails("assert(!((union u)(char)0).word);", "assertion")
        .safe("union u x = {}, y = {.byte = 1, .word = 2}; struct s z = {1}; assert(!x.word && y.word == 2 && !z.second.word);");
}

#[test]
fn a_long_jump_forgets_what_c_says_it_may() {
    let jump = "jmp_buf buffer; void leave(int **p) { int local; *p = &local; longjmp(buffer, 0); } void set(void) { setjmp(buffer); }";
    under("--pointer-check")
        .with(jump)
        .fails("int x = 0; if (!setjmp(buffer)) x = 1, longjmp(buffer, 1); assert(x);", "assertion")
        .fails("static int *p; if (!setjmp(buffer)) leave(&p); return *p;", "dead object")
        .fails("set(); longjmp(buffer, 1);", "no running function");
    under("--unwind 3").with(jump).gives("setjmp(buffer); longjmp(buffer, 1);", UNDECIDED, "");
}

#[test]
fn an_output_of_empty_assembly_is_arbitrary() {
    under("").fails("int x = 0; asm(\"\" : \"=r\"(x)); assert(!x);", "assertion");
}

#[test]
fn what_is_not_supported_is_refused_only_in_a_function_that_runs() {
    under("")
        .with("int outer(void) { int inner(void) { return 1; } return inner(); } void chosen(void) __attribute__((ifunc(\"f\")));")
        .safe("int x; if (x * 2 == 1) outer();")
        .refused("outer();", "nested functions")
        .refused("chosen();", "`chosen`");
    under("").with("void (*hook)(void) __attribute__((section(\".init_array\")));").refused("", ".init_array");
}

#[test]
fn flags_choose_the_target_and_the_dialect() {
    under("--16 --signed-overflow-check")
        .safe("assert(sizeof(int) == 2 && sizeof(int32_t) == 4 && sizeof(size_t) == 4 && INT_MAX == 32767 && sizeof 40000 == 4);")
        .safe("unsigned short x = 65535; assert(x + 1 == 0 && __builtin_clz(x) == 0 && strlen(\"ab\") == 2);")
        .fails("uint8_t x = 200; return x * x;", "overflow");
    under("-funsigned-char")
        .safe("char c = 255; assert(c == 255 && '\\xff' == 255 && \"\\xff\"[0] > 0 && CHAR_MIN == 0);");
    under("-std=c99").safe("assert(__STDC_VERSION__ == 199901);");
    let folder = Folder::with("int main(void) { assert(LIMIT == 3); }");
    folder.write("config.h", "#define LIMIT 3\n");
    folder.c2smt("--verify -include config.h p.c").expect(SAFE, "");
}
