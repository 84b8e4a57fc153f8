/* The operators, the conversions and the exact functions of math.h, in each type and rounding mode. */
#include "reals.h"

#define CASE(type, f, range) \
  static void case_##f(void) { \
    type x = any_real(range), y = any_real(range), z = any_real(range), whole; \
    long long n = any_number(); \
    int exponent = 0, shift = below(2) ? (int)below(40) - 20 : (int)below(6 * range) - 3 * range; \
    observe_real(x + y); \
    observe_real(x - y); \
    observe_real(x * y); \
    observe_real(x / y); \
    observe_real(-x); \
    observe((x < y) + 2 * (x <= y) + 4 * (x == y) + 8 * (x != y) + 16 * (x > y) + 32 * (x >= y) + 64 * !x + 128 * (_Bool)y); \
    observe(isless(x, y) + 2 * islessgreater(x, y) + 4 * isunordered(x, y) + 8 * isgreaterequal(x, y)); \
    observe(fpclassify(x) + 8 * !isnormal(x) + 16 * !isfinite(x) + 32 * isinf(x) + 128 * (x == x && signbit(x))); \
    observe_real((float)x); \
    observe_real((double)x); \
    observe_real((type)((_Float128)x * y)); \
    observe_real((type)n); \
    observe_real((type)(unsigned long long)n); \
    observe_real((type)(signed char)n); \
    if (fabs##f(x) < 0x1p62) { \
      observe((long long)x); \
      observe(llrint##f(x)); \
      observe(llround##f(x)); \
    } \
    if (x > -1 && x < 0x1p32) observe((unsigned)x); \
    observe_real(floor##f(x)); \
    observe_real(ceil##f(x)); \
    observe_real(trunc##f(x)); \
    observe_real(round##f(x)); \
    observe_real(rint##f(x)); \
    observe_real(modf##f(x, &whole)); \
    observe_real(whole); \
    errno = 0; \
    observe_real(sqrt##f(x)); \
    observe(errno); \
    observe_real(fma##f(x, y, z)); \
    observe_real(fdim##f(x, y)); \
    observe_real(fmod##f(x, y)); \
    observe_real(frexp##f(x, &exponent)); \
    observe(exponent); \
    observe_real(ldexp##f(x, shift)); \
    observe(ilogb##f(x)); \
    observe_real(nextafter##f(x, y)); \
    if (y == y) observe_real(copysign##f(x, y)); \
    if (x != 0 || y != 0) observe_real(fmax##f(x, y) - fmin##f(x, y)); \
    /* In the other modes, glibc gives some zeros the wrong sign. */ \
    fesetround(FE_TONEAREST); \
    observe_real(logb##f(x)); \
    observe_real(remainder##f(x, y)); \
    if (!isnan(remquo##f(x, y, &exponent))) observe(exponent % 8); \
  }

CASE(float, f, 127)
CASE(double, , 1023)
CASE(long double, l, 16383)

static void one_case(void) {
  any_rounding();
  observe(fegetround());
  switch (below(3)) {
  case 0: return case_f();
  case 1: return case_();
  case 2: return case_l();
  }
}
