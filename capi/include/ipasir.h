/* IPASIR, the incremental SAT interface of the SAT competitions, as libacdlp has it.
 *
 * A literal is a non-zero int32_t other than INT32_MIN, and -lit is its negation. A solver that meets a bad literal or
 * an internal fault says so on standard error, and answers 0 from then on. One thread at a time may use a solver. */
#ifndef IPASIR_H
#define IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The name and version of the solver. */
const char *ipasir_signature(void);

/* A solver with no clauses, and its end. */
void *ipasir_init(void);
void ipasir_release(void *solver);

/* Adds a literal to the clause being built, or with 0 adds that clause for good. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Takes a literal as true in the next ipasir_solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* 10 if there is a model, 20 if there is none, and 0 if the search was stopped or a clause is unfinished. */
int ipasir_solve(void *solver);

/* After 10: lit if it is true in the model, and otherwise -lit. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20: 1 if the assumption lit is among those that suffice for the conflict, and otherwise 0. */
int ipasir_failed(void *solver, int32_t lit);

/* The search calls terminate(data) every millisecond or so, and stops when that is not 0. NULL removes it. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* The search calls learn(data, clause) with each learnt clause of up to max_length literals. The clause ends with 0,
 * and is valid during that call only. NULL removes it. Neither callback may use the solver, throw, or longjmp. */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
