/* Drives IPASIR as a model checker does. */
#include "ipasir.h"

#include <string.h>

#include "expect.h"

static void add_clause(void *solver, int a, int b, int c) {
    int lits[] = {a, b, c};
    for (int i = 0; i < 3; i++)
        if (lits[i]) ipasir_add(solver, lits[i]);
    ipasir_add(solver, 0);
}

/* A counter of 5 bits that may count at each step. It takes 31 steps to reach all ones. */
enum { BITS = 5 };
static int bit(int step, int i) { return 1 + step * 2 * BITS + i; }
static int carry(int step, int i) { return bit(step, i) + BITS; }

static void unroll_a_counter(void) {
    void *solver = ipasir_init();
    for (int i = 0; i < BITS; i++) add_clause(solver, -bit(0, i), 0, 0);
    int step = 0;
    for (;; step++) {
        for (int i = 0; i < BITS; i++) ipasir_assume(solver, bit(step, i));
        int answer = ipasir_solve(solver);
        if (answer == 10) break;
        EXPECT(answer == 20);
        for (int i = 0; i < BITS; i++) {
            int old = bit(step, i), in = carry(step, i), next = bit(step + 1, i);
            add_clause(solver, -old, -in, -next), add_clause(solver, old, in, -next);
            add_clause(solver, old, -in, next), add_clause(solver, -old, in, next);
            if (i + 1 == BITS) continue;
            int out = carry(step, i + 1);
            add_clause(solver, -old, -in, out), add_clause(solver, old, -out, 0), add_clause(solver, in, -out, 0);
        }
    }
    EXPECT(step == 31);
    for (int earlier = 0; earlier <= step; earlier++)
        for (int i = 0; i < BITS; i++) {
            int lit = earlier >> i & 1 ? bit(earlier, i) : -bit(earlier, i);
            EXPECT(ipasir_val(solver, lit) == lit && ipasir_val(solver, -lit) == lit);
        }
    ipasir_release(solver);
}

/* Random clauses, beside the table of all their models. */
enum { VARIABLES = 10, ROWS = 1 << VARIABLES, LONGEST_LEARNT = 3 };
static char is_model[ROWS];
static int learnt_count;

static int random_lit(void) {
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    return (int)((state >> 12) % VARIABLES + 1) * (state >> 31 ? 1 : -1);
}

static int holds(int row, int lit) { return (row >> (abs(lit) - 1) & 1) == (lit > 0); }

static int has_model_with(const int *lits, int count) {
    for (int row = 0; row < ROWS; row++) {
        int fits = is_model[row];
        for (int i = 0; fits && i < count; i++) fits = holds(row, lits[i]);
        if (fits) return 1;
    }
    return 0;
}

static void check_learnt(void *data, int32_t *clause) {
    int negation[LONGEST_LEARNT], length = 0;
    for (; clause[length]; length++) {
        EXPECT(length < LONGEST_LEARNT);
        negation[length] = -clause[length];
    }
    EXPECT(data == &learnt_count && !has_model_with(negation, length));
    learnt_count++;
}

static void grow_random_clauses(void) {
    void *solver = ipasir_init();
    ipasir_set_learn(solver, &learnt_count, LONGEST_LEARNT, check_learnt);
    memset(is_model, 1, sizeof is_model);
    while (has_model_with(NULL, 0)) {
        int a = random_lit(), b = random_lit(), c = random_lit(), assumed[3], failed[3], failures = 0, found = 0;
        add_clause(solver, a, b, c);
        for (int row = 0; row < ROWS; row++) is_model[row] &= holds(row, a) | holds(row, b) | holds(row, c);
        for (int i = 0; i < 3; i++) ipasir_assume(solver, assumed[i] = random_lit());
        int answer = ipasir_solve(solver);
        EXPECT(answer == (has_model_with(assumed, 3) ? 10 : 20));
        if (answer == 10) {
            for (int variable = 1; variable <= VARIABLES; variable++)
                found |= (ipasir_val(solver, variable) > 0) << (variable - 1);
            EXPECT(is_model[found] && holds(found, assumed[0]) && holds(found, assumed[1]) && holds(found, assumed[2]));
        } else {
            for (int i = 0; i < 3; i++)
                if (ipasir_failed(solver, assumed[i])) failed[failures++] = assumed[i];
            EXPECT(!has_model_with(failed, failures));
        }
    }
    EXPECT(ipasir_solve(solver) == 20);
    ipasir_release(solver);
}

static int count_down(void *calls_left) { return --*(int *)calls_left <= 0; }

/* Fourteen pigeons in thirteen holes, unless the literal `spare` lets one stay out. */
static void stop_and_go_on(void) {
    enum { HOLES = 13, SPARE = 1000 };
    void *solver = ipasir_init();
    for (int pigeon = 0; pigeon <= HOLES; pigeon++) {
        for (int hole = 1; hole <= HOLES; hole++) ipasir_add(solver, pigeon * HOLES + hole);
        add_clause(solver, pigeon == 0 ? SPARE : 0, 0, 0);
        for (int other = 0; other < pigeon; other++)
            for (int hole = 1; hole <= HOLES; hole++)
                add_clause(solver, -(pigeon * HOLES + hole), -(other * HOLES + hole), 0);
    }
    int calls_left = 5;
    ipasir_set_terminate(solver, &calls_left, count_down);
    ipasir_assume(solver, -SPARE);
    EXPECT(ipasir_solve(solver) == 0 && calls_left == 0);
    ipasir_set_terminate(solver, NULL, NULL);
    ipasir_assume(solver, SPARE);
    EXPECT(ipasir_solve(solver) == 10 && calls_left == 0);
    ipasir_release(solver);
}

static void try_the_edges(void) {
    void *solver = ipasir_init();
    add_clause(solver, INT32_MAX, -INT32_MAX, 0), add_clause(solver, -INT32_MAX, -INT32_MAX, 0);
    EXPECT(ipasir_solve(solver) == 10 && ipasir_val(solver, INT32_MAX) == -INT32_MAX);
    ipasir_assume(solver, 7), ipasir_assume(solver, INT32_MAX);
    EXPECT(ipasir_solve(solver) == 20 && ipasir_failed(solver, INT32_MAX) && !ipasir_failed(solver, 7));
    ipasir_add(solver, 1);
    EXPECT(ipasir_solve(solver) == 0);
    ipasir_add(solver, 0);
    EXPECT(ipasir_solve(solver) == 10);
    ipasir_add(solver, 0);
    EXPECT(ipasir_solve(solver) == 20);
    ipasir_add(solver, INT32_MIN);
    EXPECT(ipasir_solve(solver) == 0);
    ipasir_release(solver);
}

int main(void) {
    EXPECT(strncmp(ipasir_signature(), "acdlp", 5) == 0);
    unroll_a_counter();
    for (int round = 0; round < 20; round++) grow_random_clauses();
    EXPECT(learnt_count > 0);
    stop_and_go_on();
    try_the_edges();
    return 0;
}
