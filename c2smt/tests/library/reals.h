/* Random floats, and how to observe them. */
#include "cases.h"
#include <fenv.h>
#include <float.h>
#include <math.h>

/* Edges, numbers with few bits and numbers near 1 are the likeliest. `range` is the type's greatest exponent. */
static long double any_real(int range) {
  static const long double edges[] = {0, 1, 0.5, 1.5, 2.5, INFINITY, NAN, FLT_MAX, FLT_MIN, FLT_TRUE_MIN, DBL_MAX,
                                      DBL_TRUE_MIN, LDBL_MAX, LDBL_MIN, LDBL_TRUE_MIN, 0x1p31, 0x1p63};
  unsigned kind = below(5), shift = below(64);
  int exponent = kind == 1 ? (int)below(2 * range + 70) - range - 130 : kind == 2 ? -(int)below(4) : (int)below(24) - 72;
  long double digits = any_word() >> (kind == 2 ? 58 : kind == 3 ? shift / 4 : 0);
  long double size = kind == 0 ? ONE_OF(edges) : ldexpl(digits, exponent);
  return below(2) ? size : -size;
}

static void any_rounding(void) {
  static const int modes[] = {FE_TONEAREST, FE_TONEAREST, FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO};
  fesetround(ONE_OF(modes));
}

/* All the bits of a number. Those of a NaN are open. */
static unsigned long long real_digest(long double x) {
  if (isnan(x)) return 1;
  union { long double value; struct { unsigned long long digits; unsigned short top; }; } parts = {x};
  return parts.digits * 31 + parts.top;
}

#define observe_real(value) observe(real_digest(value))
