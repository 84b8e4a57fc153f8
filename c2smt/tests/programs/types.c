/* The types of constants and enums, scopes, and alignment. */
#include <assert.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

enum { TOP = 1u << 31, REST = ~TOP, ALL = 0xffffffff, WRAPPED = ALL + 1 };
enum first { ZERO, ONE };
enum second { OTHER };

#pragma pack(push, outer, 1)
#pragma pack(push, 2)
#pragma pack(pop, outer)
struct loose { char c; int i; };
struct __attribute__((packed)) tight { char c; int i; } tight;

typedef int vector __attribute__((vector_size(32)));
static __auto_type inferred = 1ll << 40;

static void skip(va_list list) { va_arg(list, int); }

static int after_skip(int n, ...) {
  va_list list;
  va_start(list, n);
  skip(list);
  return va_arg(list, int);
}

int main(void) {
  const int is_lp64 = sizeof(long) == 8;
  assert(-9223372036854775808 < 0 && sizeof 9223372036854775808 == (is_lp64 ? 16 : 8));
  assert(REST == 0x7fffffff && WRAPPED == 0 && sizeof TOP == 4 && inferred >> 40 == 1);
  assert(_Generic((enum first)0, enum second: 0, default: 1) && _Generic((enum first)0, unsigned: 1));
  assert(_Generic(1.0, double: 1, _Complex float: 0, _Float64: 0));
  assert(U"\xffffffff"[0] > 0 && L"\xffffffff"[0] < 0 && __builtin_constant_p("text"));
  if (sizeof(enum { ONE, ZERO })) {}
  assert(ZERO == 0);

  struct { unsigned bits : 3; } small = {1};
  assert((small.bits++ ?: 0) - 2 < 0);
  int n = 2, row = 0, rows[3][n];
  typeof(rows[row++]) copy;
  assert(row == 1 && sizeof copy == 8);
  assert(sizeof(va_list) == (is_lp64 ? 24 : 4) && after_skip(0, 1, 2) == (is_lp64 ? 2 : 1));

  assert(sizeof(struct loose) == 8 && __alignof__(tight.i) == 1);
  assert(sizeof(struct { char c; _Complex float z; }) == 12 && sizeof(struct { char c; vector v; }) == 64);
  assert(sizeof(struct { char c; _Atomic struct { char four[4]; } a; }) == 8);
  _Alignas(256) char page[3];
  char line __attribute__((aligned(512)));
  assert((uintptr_t)page % 256 == 0 && (uintptr_t)&line % 512 == 0 && __alignof__(line) == 512);
  assert((uintptr_t)aligned_alloc(4096, 4096) % 4096 == 0 && (uintptr_t)malloc(1) % 16 == 0);
  return 0;
}
