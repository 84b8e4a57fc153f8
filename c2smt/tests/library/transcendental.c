/* Prints calls of the transcendental functions, each with the result that the real library gives. It runs only natively. */
#include "reals.h"

static void print_real(const char *before, long double x) {
  if (isfinite(x)) printf("%s%LaL", before, x);
  else printf("%s%s", before, isnan(x) ? "NAN" : x < 0 ? "-INFINITY" : "INFINITY");
}

static void print_call(const char *name, int arity, long double x, long double y, long double result) {
  printf("same(%s", name);
  print_real("(", x);
  if (arity == 2) print_real(", ", y);
  print_real("), ", result);
  puts(")");
}

#define UNARY(name, f) print_call(#name #f, 1, x, y, name##f(x))
#define BINARY(name, f) print_call(#name #f, 2, x, y, name##f(x, y))
#define NEXT(call) if (!function--) return call

#define CASE(type, f, range) \
  static void case_##f(int function) { \
    type x = any_real(range), y = below(4) ? any_real(range) : 2; \
    NEXT(UNARY(sin, f)); NEXT(UNARY(cos, f)); NEXT(UNARY(tan, f)); NEXT(UNARY(asin, f)); NEXT(UNARY(acos, f)); \
    NEXT(UNARY(atan, f)); NEXT(UNARY(sinh, f)); NEXT(UNARY(cosh, f)); NEXT(UNARY(tanh, f)); NEXT(UNARY(asinh, f)); \
    NEXT(UNARY(acosh, f)); NEXT(UNARY(atanh, f)); NEXT(UNARY(exp, f)); NEXT(UNARY(exp2, f)); NEXT(UNARY(exp10, f)); \
    NEXT(UNARY(expm1, f)); NEXT(UNARY(log, f)); NEXT(UNARY(log2, f)); NEXT(UNARY(log10, f)); NEXT(UNARY(log1p, f)); \
    NEXT(UNARY(cbrt, f)); NEXT(UNARY(erf, f)); NEXT(UNARY(erfc, f)); NEXT(UNARY(tgamma, f)); NEXT(UNARY(lgamma, f)); \
    NEXT(BINARY(atan2, f)); NEXT(BINARY(pow, f)); NEXT(BINARY(hypot, f)); \
  }

enum { FUNCTIONS = 28 };

CASE(float, f, 127)
CASE(double, , 1023)
CASE(long double, l, 16383)

static void one_case(void) {
  static int count;
  int function = count % FUNCTIONS, type = count++ / FUNCTIONS % 3;
  (type == 0 ? case_f : type == 1 ? case_ : case_l)(function);
}
