/* Uses each function of acdlp.h, rightly and wrongly. */
#include "acdlp.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#include "expect.h"

static acdlp_solver *s;

static acdlp_term two(const char *name, acdlp_term a, acdlp_term b) {
    return acdlp_apply(s, name, 2, (acdlp_term[]){a, b});
}

static uint64_t value_of(acdlp_term term) {
    uint64_t value;
    EXPECT(acdlp_value(s, term, &value));
    return value;
}

static void words_scopes_and_cores(void) {
    acdlp_term x = acdlp_declare_const(s, "x", acdlp_bv_sort(s, 8));
    acdlp_term p = acdlp_declare_const(s, "p", acdlp_bool_sort(s));
    acdlp_term inverse = two("=", two("bvmul", x, acdlp_bv(s, 8, 3)), acdlp_bv_from_digits(s, 8, "-255", 10));
    EXPECT(strcmp(acdlp_term_text(s, inverse), "(= (bvmul x #x03) #x01)") == 0);
    EXPECT(acdlp_assert(s, inverse) && acdlp_check(s, 0, NULL) == ACDLP_SAT && value_of(x) == 171);
    acdlp_term high = acdlp_apply_indexed(s, "extract", 2, (uint32_t[]){7, 4}, 1, &x);
    EXPECT(strcmp(acdlp_value_text(s, high), "#b1010") == 0 && acdlp_sort_of(s, high) == acdlp_bv_sort(s, 4));

    acdlp_term small = two("bvult", x, acdlp_bv(s, 8, 9));
    size_t count;
    EXPECT(acdlp_check(s, 2, (acdlp_term[]){p, small}) == ACDLP_UNSAT);
    EXPECT(acdlp_core(s, &count)[0] == small && count == 1);
    EXPECT(acdlp_push(s) && acdlp_assert(s, acdlp_bool(s, false)) && acdlp_check(s, 0, NULL) == ACDLP_UNSAT);
    EXPECT(acdlp_core(s, &count) != NULL && count == 0);
    EXPECT(acdlp_pop(s) && acdlp_check(s, 1, &p) == ACDLP_SAT && value_of(p) == 1);
}

static void arrays_functions_and_floats(void) {
    acdlp_sort byte = acdlp_bv_sort(s, 8);
    acdlp_term a = acdlp_declare_const(s, "a", acdlp_array_sort(s, byte, byte)), seven = acdlp_bv(s, 8, 7);
    acdlp_term call = acdlp_call(s, acdlp_declare_fun(s, "f", 1, &byte, byte), 1, &seven);
    acdlp_assert(s, two("=", a, acdlp_const_array(s, byte, seven)));
    acdlp_assert(s, two("=", call, two("select", a, call)));

    acdlp_term u = acdlp_declare_const(s, "u", acdlp_float_sort(s, 8, 24)), bits = acdlp_bv(s, 32, 0x40400000);
    acdlp_term three = acdlp_apply_indexed(s, "to_fp", 2, (uint32_t[]){8, 24}, 1, &bits);
    acdlp_term mode = acdlp_apply(s, "roundNearestTiesToEven", 0, NULL);
    acdlp_assert(s, two("fp.eq", acdlp_apply(s, "fp.add", 3, (acdlp_term[]){mode, u, u}), three));
    EXPECT(acdlp_check(s, 0, NULL) == ACDLP_SAT && value_of(call) == 7 && value_of(u) == 0x3fc00000);
}

static atomic_bool has_answered;

static void *keep_interrupting(void *unused) {
    for (; !has_answered; sched_yield()) acdlp_interrupt(s);
    return unused;
}

/* The factors of a product of two 64-bit primes are out of reach. */
static void limits(void) {
    acdlp_term factors[2];
    for (int i = 0; i < 2; i++) {
        acdlp_term factor = acdlp_declare_const(s, "factor", acdlp_bv_sort(s, 64));
        factors[i] = acdlp_apply_indexed(s, "zero_extend", 1, (uint32_t[]){64}, 1, &factor);
    }
    acdlp_term product = acdlp_bv_from_digits(s, 128, "a44843a10356806363f0394881b24f17", 16);
    acdlp_assert(s, two("=", acdlp_apply(s, "bvmul", 2, factors), product));
    acdlp_set_timeout(s, 10);
    EXPECT(acdlp_check(s, 0, NULL) == ACDLP_UNKNOWN);
    acdlp_set_timeout(s, 0);
    pthread_t thread;
    EXPECT(pthread_create(&thread, NULL, keep_interrupting, NULL) == 0);
    EXPECT(acdlp_check(s, 0, NULL) == ACDLP_UNKNOWN);
    has_answered = true;
    pthread_join(thread, NULL);
}

#define FAILS(call, cause) \
    EXPECT(!(call) && acdlp_check(s, 0, NULL) == ACDLP_ERROR && strstr(acdlp_error(s), cause)), acdlp_clear_error(s)

static void misuse(void) {
    acdlp_term x = acdlp_bv(s, 8, 1);
    uint64_t value;
    size_t count;
    FAILS(acdlp_bv_sort(s, 0), "0 bits");
    FAILS(acdlp_float_sort(s, 1, 1), "no float");
    FAILS(acdlp_assert(s, two("=", x, two("bvadd", x, acdlp_bv(s, 9, 1)))), "bvadd needs");
    FAILS(two("plus", x, x), "no operator plus");
    FAILS(two("bvadd", x, 12345), "12345 is not a term");
    FAILS(acdlp_apply(s, NULL, 0, NULL), "NULL");
    FAILS(acdlp_apply(s, "bvadd", 2, NULL), "NULL");
    FAILS(acdlp_bv_from_digits(s, 8, "12", 2), "base 2");
    FAILS(acdlp_bv_from_digits(s, 8, "1", 99), "base 99");
    FAILS(acdlp_assert(s, x), "sort Bool");
    FAILS(acdlp_pop(s), "no scope");
    FAILS(acdlp_value(s, x, &value), "no value");
    FAILS(acdlp_core(s, &count), "no core");
    EXPECT(acdlp_check(s, 0, NULL) == ACDLP_SAT);
    FAILS(acdlp_value(s, acdlp_bv(s, 65, 1), &value), "64 bits");
    EXPECT(acdlp_check(NULL, 0, NULL) == ACDLP_ERROR && acdlp_bool(NULL, true) == 0);
}

int main(void) {
    void (*parts[])(void) = {words_scopes_and_cores, arrays_functions_and_floats, limits, misuse};
    EXPECT(strchr(acdlp_version(), '.'));
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        s = acdlp_new();
        parts[i]();
        EXPECT(acdlp_error(s) == NULL);
        acdlp_delete(s);
    }
    return 0;
}
