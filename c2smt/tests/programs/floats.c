/* Floating types, constants and calls. */
#include <assert.h>
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <tgmath.h>

struct point { char tag; float x; long double far; double y[2]; } origin = {'o', -0.0f, 1.0L / 3, {[0 ... 1] = 1e-320}};
static const double third = 1.0 / 3, huge = 1.0 / 0.0, odd = NAN;
enum { WHOLE = (int)2.9, ORDER = 0.1f > 0.1, SIZE = (int)(DBL_EPSILON * 0x1p54) };

static double sum(int count, ...) {
  va_list list;
  va_start(list, count);
  double total = va_arg(list, long double);
  while (--count) total += va_arg(list, double);
  va_end(list);
  return total;
}

static float old_style(x) float x; { return x; }

static void constants(void) {
  assert(WHOLE == 2 && ORDER && SIZE == 4);
  assert(0x1.8p1 == 3 && .5e1f == 5. && 0.1L != 0.1 && 1e-46f == 0 && 16777217.0f == 16777216);
  assert(huge == INFINITY && odd != odd && !(odd < 1) && !(odd >= 1) && odd && !-0.0);
  assert(signbit(origin.x) && origin.far != third && (double)origin.far == third && origin.y[1] > 0);
  assert(1 + LDBL_EPSILON > 1 && 1 + LDBL_EPSILON / 2 == 1 && sizeof(1.0f + 1LL) == 4 && sizeof(1.0f + 1.0) == 8);
  assert(_Generic((_Float64)1 + 1.0L, long double: 1, default: 0));
}

static void bytes(void) {
  union { float real; uint32_t word; } pun = {1.5f};
  assert(pun.word == 0x3fc00000);
  pun.word = 0x7fa00001;
  pun.real = -pun.real;
  assert(pun.word == 0xffa00001 && isnan(pun.real));
  unsigned char raw[sizeof(long double)];
  long double two = 2;
  memcpy(raw, &two, 10);
  assert(raw[9] == 0x40 && raw[8] == 0 && raw[7] == 0x80);
  struct point copy = origin;
  assert(copy.far == origin.far);
}

static void operators(void) {
  float x = 0.5f;
  int n = 7;
  _Bool truth = 0.25;
  struct { int small : 4; } field = {-3.9};
  x++, x *= 3, n /= 2.0, n += x;
  assert(x == 4.5f && n == 7 && truth && field.small == -3 && field.small * 0.5 == -1.5);
  assert((x ? 1 : 2.5) == 1 && (unsigned)-0.9 == 0 && (float)UINT64_MAX == 0x1p64f);
  assert(sum(3, 0.5L, x, 1.0) == 6 && old_style(0.1) == 0.1f);
  double (*rounding)(double) = n ? (floor) : (ceil);
  assert(rounding(-x) == -5);
  assert(sizeof sqrt(x) == sizeof x && sqrt(n + 2) == 3 && fmax(x, 5.0L) == 5);
}

static void modes(void) {
  volatile float one = 1, three = 3;
  fenv_t saved;
  fegetenv(&saved);
  fesetround(FE_DOWNWARD);
  volatile float low = one / three;
  fesetround(FE_UPWARD);
  volatile float high = one / three;
  assert(fegetround() == FE_UPWARD && fesetround(1) && nextafterf(low, 1) == high);
  fesetenv(&saved);
  assert(fegetround() == FE_TONEAREST);
}

int main(void) {
  constants();
  bytes();
  operators();
  modes();
}
