/* Runs `one_case` on random input. Compiled with -DNATIVE, it prints what it observes of the real library. Under c2smt,
   it asserts that the models give the same, and fails "the end" if they do. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef NATIVE
#define observe(value) printf("%lldull,\n", (long long)(value))
#else
static const unsigned long long expected[] = {
#include "expected.h"
};
static unsigned observed;
#define observe(value) \
  do { \
    unsigned long long seen = (long long)(value); \
    __CPROVER_assert(seen == expected[observed++], #value); \
  } while (0)
#endif

#define observe_sign(value) \
  do { \
    int result = (value); \
    observe((result > 0) - (result < 0)); \
  } while (0)

#define observe_place(pointer, start) \
  do { \
    const char *place = (const char *)(pointer); \
    observe(place ? place - (const char *)(start) : -1); \
  } while (0)

#define observe_bytes(array) observe(digest(array, sizeof array))
#define COUNT(array) (sizeof array / sizeof *array)
#define ONE_OF(array) array[below(COUNT(array))]

static unsigned long long state = SEED * 2654435761ull + 88172645463325252ull;

static unsigned long long any_word(void) {
  state ^= state << 13, state ^= state >> 7, state ^= state << 17;
  return state;
}

static unsigned below(unsigned limit) { return (any_word() >> 20) % limit; }

/* Small numbers and those near a power of two are the likeliest. */
static unsigned long long any_number(void) {
  unsigned kind = below(4), shift = below(64), near = below(3);
  unsigned long long number = kind == 0 ? near : kind == 1 ? (1ull << shift) + near - 1 : any_word() >> shift;
  return below(3) ? number : -number;
}

/* Fills all `size` bytes from `alphabet`, and ends the string after at most `most` of them. */
static char *any_text(char *text, unsigned size, unsigned most, const char *alphabet) {
  unsigned letters = strlen(alphabet);
  for (unsigned i = 0; i < size; i++) text[i] = alphabet[below(letters)];
  text[below(most + 1)] = 0;
  return text;
}

static unsigned long long digest(const void *start, size_t size) {
  unsigned long long sum = 0;
  for (size_t i = 0; i < size; i++) sum = sum * 1099511628211ull + ((const unsigned char *)start)[i] + 1;
  return sum;
}

static void one_case(void);

int main(void) {
  for (int i = 0; i < CASES; i++) one_case();
#ifndef NATIVE
  __CPROVER_assert(0, "the end");
#endif
}
