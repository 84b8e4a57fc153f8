/* libacdlp: terms, checks, values and cores of the acdlp-smt solver.
 *
 * Sorts, functions and terms are numbers that belong to the solver that made them, and last as long as it does.
 *
 * A call that fails returns 0 or NULL. The solver keeps the first error, and acdlp_check refuses to answer while there
 * is one. So it is enough to build a whole query, and then to look at the answer.
 *
 * Strings and arrays from a solver are valid until the next call on it. One thread at a time may use a solver, but any
 * may call acdlp_interrupt. */
#ifndef ACDLP_H
#define ACDLP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct acdlp_solver acdlp_solver;
typedef uint32_t acdlp_sort;
typedef uint32_t acdlp_function;
typedef uint32_t acdlp_term;

/* The answers of acdlp_check. */
enum { ACDLP_ERROR = -1, ACDLP_UNKNOWN = 0, ACDLP_SAT = 10, ACDLP_UNSAT = 20 };

const char *acdlp_version(void);

acdlp_solver *acdlp_new(void);
void acdlp_delete(acdlp_solver *solver);

/* The first error since the last acdlp_clear_error, or NULL. An internal fault cannot be cleared. */
const char *acdlp_error(acdlp_solver *solver);
void acdlp_clear_error(acdlp_solver *solver);

/* Sorts. The width of a float's significand counts its hidden bit, so a double has 11 and 53. */
acdlp_sort acdlp_bool_sort(acdlp_solver *solver);
acdlp_sort acdlp_bv_sort(acdlp_solver *solver, uint32_t width);
acdlp_sort acdlp_float_sort(acdlp_solver *solver, uint32_t exponent_width, uint32_t significand_width);
acdlp_sort acdlp_array_sort(acdlp_solver *solver, acdlp_sort index, acdlp_sort element);
acdlp_sort acdlp_sort_of(acdlp_solver *solver, acdlp_term term);

/* A new constant or function. It differs from every other, whatever its name. */
acdlp_term acdlp_declare_const(acdlp_solver *solver, const char *name, acdlp_sort sort);
acdlp_function acdlp_declare_fun(acdlp_solver *solver, const char *name, size_t arity, const acdlp_sort *domain,
                                 acdlp_sort range);

/* Literals. A number is taken modulo 2 to the width. Digits are in a base from 2 to 36, and may follow a minus sign. */
acdlp_term acdlp_bool(acdlp_solver *solver, bool value);
acdlp_term acdlp_bv(acdlp_solver *solver, uint32_t width, uint64_t value);
acdlp_term acdlp_bv_from_digits(acdlp_solver *solver, uint32_t width, const char *digits, uint32_t base);
acdlp_term acdlp_const_array(acdlp_solver *solver, acdlp_sort index, acdlp_term element);

/* An operator by its SMT-LIB name, such as "bvadd", "ite", "select", "fp.mul" or "roundTowardZero". */
acdlp_term acdlp_apply(acdlp_solver *solver, const char *name, size_t count, const acdlp_term *args);
/* One with indices: (_ extract 7 4) is "extract" with the indices 7 and 4. */
acdlp_term acdlp_apply_indexed(acdlp_solver *solver, const char *name, size_t index_count, const uint32_t *indices,
                               size_t count, const acdlp_term *args);
/* An application of a declared function. */
acdlp_term acdlp_call(acdlp_solver *solver, acdlp_function function, size_t count, const acdlp_term *args);

/* A term in SMT-LIB. */
const char *acdlp_term_text(acdlp_solver *solver, acdlp_term term);

/* The stack of assertions. Each returns whether it succeeded. */
bool acdlp_assert(acdlp_solver *solver, acdlp_term formula);
bool acdlp_push(acdlp_solver *solver);
bool acdlp_pop(acdlp_solver *solver);

/* Decides the assertions together with the assumptions, which may be any formulas. */
int acdlp_check(acdlp_solver *solver, size_t count, const acdlp_term *assumptions);
/* The time that each check may take. 0 lifts the limit. */
void acdlp_set_timeout(acdlp_solver *solver, uint64_t milliseconds);
/* Makes a running check answer ACDLP_UNKNOWN. It may be called from a signal handler too. */
void acdlp_interrupt(acdlp_solver *solver);

/* After ACDLP_SAT, and until the assertions change: the value of any term. As a number, that is 0 or 1 for a formula,
 * and the bits of a bit-vector or a float of up to 64. As text, it is what get-value prints. */
bool acdlp_value(acdlp_solver *solver, acdlp_term term, uint64_t *value);
const char *acdlp_value_text(acdlp_solver *solver, acdlp_term term);

/* After ACDLP_UNSAT, and until the assertions change: assumptions that suffice for it, and their count. */
const acdlp_term *acdlp_core(acdlp_solver *solver, size_t *count);

#ifdef __cplusplus
}
#endif

#endif
