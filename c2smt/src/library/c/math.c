/* The functions of math.h whose results are exact, or correctly rounded. It is compiled for each floating type, which
   `units.rs` describes by `word`, DIGITS, MAX_EXPONENT and STORED_BITS: the bits below the exponent. */

enum { MIN_EXPONENT = 1 - MAX_EXPONENT, FP_NAN = 0, FP_INFINITE, FP_ZERO, FP_SUBNORMAL, FP_NORMAL };

union number {
  REAL value;
  word bits;
};

/* For the exponents of normal numbers. The x87 stores the leading bit of the significand. */
static REAL power_of_two(int exponent) {
  word leading = STORED_BITS == DIGITS ? (word)1 << (DIGITS - 1) : 0;
  return (union number){.bits = (word)(exponent + MAX_EXPONENT) << STORED_BITS | leading}.value;
}

/* The biased exponent. A `long double` has padding above its sign. */
static int exponent_field(REAL x) { return (union number){x}.bits >> STORED_BITS & (2 * MAX_EXPONENT + 1); }

static REAL least_positive(void) { return (union number){.bits = 1}.value; }

/* Sets `errno` for a NaN that was computed from numbers. */
static REAL in_domain(REAL result, REAL x, REAL y) {
  if (ERRNO_IS_USED && __builtin_isnan(result) && !__builtin_isunordered(x, y)) set_error(EDOM);
  return result;
}

/* The same, and for an overflow or a pole. C leaves it open whether an underflow sets it. */
extern REAL in_range$(REAL result, REAL x, REAL y) {
  if (ERRNO_IS_USED && __builtin_isfinite(x) && __builtin_isfinite(y)) {
    _Bool sets_errno;
    REAL size = __builtin_fabs$(result);
    _Bool is_extreme = size < power_of_two(MIN_EXPONENT) || __builtin_isinf(__c2smt_add(UPWARD, size, least_positive()));
    if (__builtin_isinf(result) || x != 0 && is_extreme && sets_errno) set_error(ERANGE);
  }
  return in_domain(result, x, y);
}

/* What the macros of older headers call. */
int __isnan$(REAL x) { return __builtin_isnan(x); }
int __isinf$(REAL x) { return __builtin_isinf_sign(x); }
int __finite$(REAL x) { return __builtin_isfinite(x); }
int __signbit$(REAL x) { return __builtin_signbit(x); }
int __fpclassify$(REAL x) { return __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x); }
int isnan$(REAL x) { return __builtin_isnan(x); }
int isinf$(REAL x) { return __builtin_isinf_sign(x); }
int finite$(REAL x) { return __builtin_isfinite(x); }

REAL fabs$(REAL x) { return __builtin_fabs$(x); }
REAL copysign$(REAL x, REAL y) { return __builtin_signbit(y) ? -__builtin_fabs$(x) : __builtin_fabs$(x); }
REAL nan$(const char *payload) { return *payload ? __builtin_fabs$(__builtin_nan$("") + 0) : __builtin_nan$(""); }

REAL floor$(REAL x) { return __c2smt_integral(DOWNWARD, x); }
REAL ceil$(REAL x) { return __c2smt_integral(UPWARD, x); }
REAL trunc$(REAL x) { return __c2smt_integral(TOWARD_ZERO, x); }
REAL round$(REAL x) { return __c2smt_integral(NEAREST_AWAY, x); }
REAL roundeven$(REAL x) { return __c2smt_integral(NEAREST, x); }
REAL rint$(REAL x) { return __c2smt_integral(rounding_mode(), x); }
REAL nearbyint$(REAL x) { return rint$(x); }
long lround$(REAL x) { return round$(x); }
long long llround$(REAL x) { return round$(x); }
long lrint$(REAL x) { return rint$(x); }
long long llrint$(REAL x) { return rint$(x); }

REAL modf$(REAL x, REAL *whole) {
  *whole = trunc$(x);
  return copysign$(__builtin_isinf(x) ? 0 : x - trunc$(x), x);
}

REAL sqrt$(REAL x) { return in_domain(__c2smt_sqrt(rounding_mode(), x), x, x); }
REAL fma$(REAL x, REAL y, REAL z) { return __c2smt_fma(rounding_mode(), x, y, z); }
REAL fdim$(REAL x, REAL y) { return x <= y ? 0 : in_range$(x - y, x, y); }

/* C leaves it open which of two zeros is the greater. */
static REAL either(REAL x, REAL y) {
  _Bool is_first;
  return x == 0 && is_first ? x : y;
}

REAL fmax$(REAL x, REAL y) { return x > y || __builtin_isnan(y) ? x : x == y ? either(x, y) : y; }
REAL fmin$(REAL x, REAL y) { return x < y || __builtin_isnan(y) ? x : x == y ? either(x, y) : y; }

REAL remainder$(REAL x, REAL y) { return in_domain(__c2smt_remainder(x, y), x, y); }
REAL drem$(REAL x, REAL y) { return remainder$(x, y); }

/* Of numbers that are not negative. The sum is exact. */
static REAL modulo(REAL x, REAL y) {
  REAL nearest = __c2smt_remainder(x, y);
  return x < y ? x : nearest < 0 ? nearest + y : nearest;
}

REAL fmod$(REAL x, REAL y) {
  REAL size = modulo(__builtin_fabs$(x), __builtin_fabs$(y));
  return in_domain(__builtin_isnan(size) ? size + 0 : copysign$(size, x), x, y);
}

/* C asks for the low three bits of the quotient, so the dividend is first reduced by eight times the divisor. */
REAL remquo$(REAL x, REAL y, int *quotient) {
  REAL divisor = __builtin_fabs$(y), reduced = modulo(__builtin_fabs$(x), __c2smt_mul(NEAREST, 8, divisor));
  REAL whole = round$(reduced / divisor - __c2smt_remainder(reduced, divisor) / divisor);
  int low = __builtin_isfinite(whole) ? whole : 0;
  *quotient = __builtin_signbit(x) == __builtin_signbit(y) ? low : -low;
  return __c2smt_remainder(x, y);
}

/* The exponent of a finite number other than zero. */
static int exponent_of(REAL x) {
  if (__builtin_isnormal(x)) return exponent_field(x) - MAX_EXPONENT;
  return exponent_field(x * power_of_two(DIGITS)) - MAX_EXPONENT - DIGITS;
}

int ilogb$(REAL x) {
  int most = -1U >> 1;
  if (x != 0 && __builtin_isfinite(x)) return exponent_of(x);
  if (ERRNO_IS_USED) set_error(EDOM);
  return __builtin_isinf(x) ? most : -most - 1;
}

REAL logb$(REAL x) { return x == 0 ? -__builtin_inf$() : __builtin_isfinite(x) ? exponent_of(x) : x * x; }

/* Scales in up to three steps, of which only the last may round unless the result is out of range anyway. */
static REAL unrolled_scale(REAL x, long n) {
  for (int step = 0; step < 2; step++) {
    if (n > MAX_EXPONENT) x *= power_of_two(MAX_EXPONENT), n -= MAX_EXPONENT;
    else if (n < MIN_EXPONENT) x *= power_of_two(MIN_EXPONENT + DIGITS), n -= MIN_EXPONENT + DIGITS;
  }
  return x * power_of_two(n > MAX_EXPONENT ? MAX_EXPONENT : n < MIN_EXPONENT ? MIN_EXPONENT : n);
}

REAL scalbln$(REAL x, long n) { return in_range$(unrolled_scale(x, n), x, x); }
REAL scalbn$(REAL x, int n) { return scalbln$(x, n); }
REAL ldexp$(REAL x, int n) { return scalbln$(x, n); }

REAL frexp$(REAL x, int *exponent) {
  int own = x != 0 && __builtin_isfinite(x) ? exponent_of(x) + 1 : 0;
  *exponent = own;
  return unrolled_scale(x, -own);
}

/* Adding the least number, and rounding up, gives the next one. */
REAL nextup$(REAL x) {
  if (x == -__builtin_inf$()) return __c2smt_mul(TOWARD_ZERO, -2, power_of_two(MAX_EXPONENT));
  return x == -least_positive() ? -(REAL)0 : __c2smt_add(UPWARD, x, least_positive());
}

REAL nextdown$(REAL x) { return -nextup$(-x); }

REAL nextafter$(REAL x, REAL y) { return x == y ? y : in_range$(x < y ? nextup$(x) : x > y ? nextdown$(x) : x + y, x, 0); }

REAL nexttoward$(REAL x, long double y) {
  return x == y ? (REAL)y : nextafter$(x, x < y ? __builtin_inf$() : x > y ? -__builtin_inf$() : (REAL)y);
}
