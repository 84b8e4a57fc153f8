/* The functions of math.h that libraries only approximate. It is compiled for each floating type.

   Each gives the special values of C's Annex F exactly. Any other result is a variable, such as `__c2smt_sin(mode, x)`,
   held within the function's range. `library/elementary.rs` and `solve/refinement.rs` narrow it further. */

static const REAL infinity = __builtin_inf$();

/* A little more than π in any type. */
static const REAL above_pi = 3.141593;

static REAL size(REAL x) { return __builtin_fabs$(x); }
static REAL within(REAL result, REAL low, REAL high) { return result >= low ? result <= high ? result : high : low; }

/* The result of an odd function, whose size is at most `most`. */
static REAL signed_as(REAL x, REAL result, REAL most) {
  return x == 0 ? x : x > 0 ? within(result, 0, most) : within(result, -most, -(REAL)0);
}

/* NaN, unless the arguments are in the domain. */
static REAL where(_Bool is_defined, REAL result, REAL x, REAL y) {
  REAL nan = __builtin_nan$("") * x * y;
  return in_range$(is_defined && !__builtin_isunordered(x, y) ? result : nan, x, y);
}

REAL sin$(REAL x) {
  REAL most = size(x) < 1 ? size(x) : 1;
  return where(size(x) < infinity, x == 0 ? x : within(__c2smt_sin(rounding_mode(), x), -most, most), x, x);
}

REAL cos$(REAL x) { return where(size(x) < infinity, x == 0 ? 1 : within(__c2smt_cos(rounding_mode(), x), -1, 1), x, x); }

void sincos$(REAL x, REAL *sine, REAL *cosine) { *sine = sin$(x), *cosine = cos$(x); }

/* No float is nearer than 2^-100 to a pole. */
REAL tan$(REAL x) {
  return where(size(x) < infinity, x == 0 ? x : within(__c2smt_tan(rounding_mode(), x), -0x1p100, 0x1p100), x, x);
}

REAL asin$(REAL x) { return where(size(x) <= 1, signed_as(x, __c2smt_asin(rounding_mode(), x), above_pi / 2), x, x); }
REAL acos$(REAL x) { return where(size(x) <= 1, x == 1 ? 0 : within(__c2smt_acos(rounding_mode(), x), 0, above_pi), x, x); }
REAL atan$(REAL x) { return where(1, signed_as(x, __c2smt_atan(rounding_mode(), x), above_pi / 2), x, x); }

REAL atan2$(REAL y, REAL x) {
  REAL most = x > 0 ? above_pi / 2 : above_pi, result = __c2smt_atan2(rounding_mode(), y, x);
  _Bool is_zero = y == 0 && !__builtin_signbit(x) || size(y) < infinity && x == infinity;
  return where(1, is_zero ? copysign$(0, y) : signed_as(copysign$(1, y), result, most), y, x);
}

REAL sinh$(REAL x) { return where(1, size(x) == infinity ? x : signed_as(x, __c2smt_sinh(rounding_mode(), x), infinity), x, x); }

REAL cosh$(REAL x) {
  return where(1, x == 0 ? 1 : size(x) == infinity ? infinity : within(__c2smt_cosh(rounding_mode(), x), 1, infinity), x, x);
}

REAL tanh$(REAL x) { return where(1, size(x) == infinity ? copysign$(1, x) : signed_as(x, __c2smt_tanh(rounding_mode(), x), 1), x, x); }

/* No logarithm of a finite number other than zero is larger in size. */
static const REAL most_logarithm = 2 * MAX_EXPONENT;

REAL asinh$(REAL x) { return where(1, size(x) == infinity ? x : signed_as(x, __c2smt_asinh(rounding_mode(), x), most_logarithm), x, x); }

REAL acosh$(REAL x) {
  return where(x >= 1, x == 1 ? 0 : x == infinity ? x : within(__c2smt_acosh(rounding_mode(), x), 0, most_logarithm), x, x);
}

REAL atanh$(REAL x) {
  return where(size(x) <= 1, size(x) == 1 ? x * infinity : signed_as(x, __c2smt_atanh(rounding_mode(), x), most_logarithm), x, x);
}

static REAL exponential(REAL x, REAL result) {
  REAL finite = x > 0 ? within(result, 1, infinity) : within(result, 0, 1);
  return where(1, x == 0 ? 1 : x == infinity ? x : x == -infinity ? 0 : finite, x, x);
}

REAL exp$(REAL x) { return exponential(x, __c2smt_exp(rounding_mode(), x)); }
REAL exp2$(REAL x) { return exponential(x, __c2smt_exp2(rounding_mode(), x)); }
REAL exp10$(REAL x) { return exponential(x, __c2smt_exp10(rounding_mode(), x)); }

REAL expm1$(REAL x) {
  REAL finite = signed_as(x, __c2smt_expm1(rounding_mode(), x), x < 0 ? 1 : infinity);
  return where(1, x == infinity ? x : x == -infinity ? -1 : finite, x, x);
}

static REAL logarithm(REAL x, REAL result) {
  REAL finite = x > 1 ? within(result, 0, most_logarithm) : within(result, -most_logarithm, 0);
  return where(x >= 0, x == 1 ? 0 : x == infinity ? x : x == 0 ? -infinity : finite, x, x);
}

REAL log$(REAL x) { return logarithm(x, __c2smt_log(rounding_mode(), x)); }
REAL log2$(REAL x) { return logarithm(x, __c2smt_log2(rounding_mode(), x)); }
REAL log10$(REAL x) { return logarithm(x, __c2smt_log10(rounding_mode(), x)); }

REAL log1p$(REAL x) {
  REAL finite = signed_as(x, __c2smt_log1p(rounding_mode(), x), most_logarithm);
  return where(x >= -1, x == infinity ? x : x == -1 ? -infinity : finite, x, x);
}

/* Within 32 units of the last place of `estimate`, which is not negative. */
static REAL near(REAL result, REAL estimate) {
  REAL error = (REAL)64 / ((word)1 << DIGITS), least = 32 * nextup$(0);
  REAL low = __c2smt_add(DOWNWARD, __c2smt_mul(DOWNWARD, estimate, 1 - error), -least);
  return within(result, low > 0 ? low : 0, __c2smt_add(UPWARD, __c2smt_mul(UPWARD, estimate, 1 + error), least));
}

REAL pow$(REAL x, REAL y) {
  if (y == 0 || x == 1 || x == -1 && size(y) == infinity) return 1;
  if (y == 1) return x * 1;
  _Bool is_whole = trunc$(y) == y, is_odd = is_whole && trunc$(y / 2) != y / 2, grows = size(x) > 1 == y > 0;
  _Bool is_extreme = x == 0 || size(x) == infinity || size(y) == infinity;
  REAL result = __c2smt_pow(rounding_mode(), size(x), y);
  if (y == 2) result = near(result, __c2smt_mul(TOWARD_ZERO, x, x));
  result = is_extreme ? grows ? infinity : 0 : size(x) == 1 ? 1 : grows ? within(result, 1, infinity) : within(result, 0, 1);
  return where(x >= 0 || is_whole || is_extreme, is_odd && __builtin_signbit(x) ? -result : result, x, y);
}

REAL cbrt$(REAL x) {
  return where(1, size(x) == infinity ? x : signed_as(x, __c2smt_cbrt(rounding_mode(), x), size(x) < 2 ? 2 : size(x)), x, x);
}

REAL hypot$(REAL x, REAL y) {
  if (size(x) == infinity || size(y) == infinity) return infinity;
  REAL longer = size(x) > size(y) ? size(x) : size(y), most = __c2smt_add(UPWARD, longer, longer);
  return where(1, x == 0 || y == 0 ? longer : within(__c2smt_hypot(rounding_mode(), x, y), longer, most), x, y);
}

REAL erf$(REAL x) { return where(1, size(x) == infinity ? copysign$(1, x) : signed_as(x, __c2smt_erf(rounding_mode(), x), 1), x, x); }
REAL erfc$(REAL x) { return where(1, x == infinity ? 0 : x == -infinity ? 2 : within(__c2smt_erfc(rounding_mode(), x), 0, 2), x, x); }

/* For positive numbers, the gamma function is above 0.885, and its logarithm above -0.122. */
REAL tgamma$(REAL x) {
  REAL finite = within(__c2smt_tgamma(rounding_mode(), x), x > 0 ? 0.88 : -infinity, infinity);
  return where(x >= 0 || trunc$(x) != x, x == 0 ? 1 / x : x == infinity ? x : finite, x, x);
}

REAL lgamma$(REAL x) {
  REAL below = floor$(x);
  set_gamma_sign(x == 0 ? __builtin_signbit(x) : x < 0 && below != x && trunc$(below / 2) != below / 2);
  REAL finite = within(__c2smt_lgamma(rounding_mode(), x), x > 0 ? -0.13 : -infinity, infinity);
  return where(1, x == 1 || x == 2 ? 0 : x == infinity || x <= 0 && trunc$(x) == x ? infinity : finite, x, x);
}
