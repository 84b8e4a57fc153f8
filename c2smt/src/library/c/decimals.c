/* Floating point to and from decimal text.

   Both ways scale by a power of ten in `_Float128`, once rounding down and once up. The two results nearly always round
   to the same answer, which is then the right one. Where they do not, the answer is either. */

/* `x * base^exponent` for a positive `x`, rounded DOWNWARD or UPWARD at each step. The exponent is below 2^13 in size. */
static _Float128 unrolled_scaled(int mode, _Float128 x, int base, int exponent) {
  int size = exponent < 0 ? -exponent : exponent, direction = exponent < 0 ? DOWNWARD + UPWARD - mode : mode;
  _Float128 power = 1, square = base;
  for (int bit = 0; bit < 13; bit++, square = __c2smt_mul(direction, square, square))
    if (size >> bit & 1) power = __c2smt_mul(direction, power, square);
  return exponent < 0 ? __c2smt_div(mode, x, power) : __c2smt_mul(mode, x, power);
}

/* Past this exponent every type has overflowed or underflowed. */
enum { MOST_EXPONENT = 20000 };

/* The same for any exponent. It goes in thirds, since the power alone may be out of range. */
static _Float128 scaled(int mode, _Float128 x, int base, long exponent) {
  int whole = exponent > MOST_EXPONENT ? MOST_EXPONENT : exponent < -MOST_EXPONENT ? -MOST_EXPONENT : exponent;
  int third = whole > 4000 || whole < -4000 ? whole / 3 : 0;
  if (third) x = unrolled_scaled(mode, unrolled_scaled(mode, x, base, third), base, third);
  return unrolled_scaled(mode, x, base, whole - 2 * third);
}

static _Float128 either(_Float128 low, _Float128 high) {
  _Bool rounds_up;
  return rounds_up ? high : low;
}

/* Reading */

static _Bool unrolled_starts_with(const char *text, const char *word) {
  for (; *word; text++, word++)
    if ((*text | 32) != *word) return 0;
  return 1;
}

/* The length of `(payload)` after `nan`, if that is there. */
static size_t unrolled_payload(const char *text) {
  if (*text != '(') return 0;
  size_t n = 1;
  while (digit_value(text[n]) < 36 || text[n] == '_') n++;
  return text[n] == ')' ? n + 1 : 0;
}

/* Adds an exponent such as `e-3` to `*sum`, and returns its length. */
static size_t unrolled_exponent(const char *text, char marker, long *sum) {
  if ((*text | 32) != marker) return 0;
  size_t n = text[1] == '-' || text[1] == '+' ? 2 : 1, first = n;
  long size = 0;
  for (; digit_value(text[n]) < 10; n++) size = size > 100 * MOST_EXPONENT ? size : size * 10 + (text[n] - '0');
  *sum += text[1] == '-' ? -size : size;
  return n > first ? n : 0;
}

/* Reads a number without a sign into two bounds on its value, and returns its length. */
static size_t unrolled_unsigned_number(const char *text, _Float128 bounds[2]) {
  _Bool is_hex = text[0] == '0' && (text[1] | 32) == 'x' && digit_value(text[text[2] == '.' ? 3 : 2]) < 16;
  _Bool has_point = 0, has_digits = 0, is_cut = 0;
  int base = is_hex ? 16 : 10, step = is_hex ? 4 : 1;
  unsigned __int128 digits = 0;
  long exponent = 0;
  size_t n = is_hex ? 2 : 0;
  for (;; n++) {
    int digit = digit_value(text[n]);
    if (text[n] == '.' && !has_point) has_point = 1;
    else if (digit >= base) break;
    else if (digits >> 108) is_cut |= digit != 0, exponent += has_point ? 0 : step;
    else digits = digits * base + digit, has_digits = 1, exponent -= has_point ? step : 0;
  }
  if (!has_digits) return 0;
  n += unrolled_exponent(text + n, is_hex ? 'p' : 'e', &exponent);
  if (digits) bounds[0] = scaled(DOWNWARD, digits, is_hex ? 2 : 10, exponent);
  if (digits) bounds[1] = scaled(UPWARD, digits + is_cut, is_hex ? 2 : 10, exponent);
  /* Beyond the range of `_Float128`, its ends round to each narrower type as the number does. */
  if (digits && bounds[0] == 0) bounds[0] = 0x1p-16494f128;
  if (__builtin_isinf(bounds[1])) bounds[1] = bounds[0];
  return n;
}

/* Reads a number as `strtod` does, into two bounds on its value. Returns where it ends. */
static char *unrolled_number(const char *text, _Float128 bounds[2]) {
  const char *s = text;
  while (is_space(*s)) s++;
  _Bool is_negative = *s == '-';
  if (is_negative || *s == '+') s++;
  size_t n = 3;
  bounds[0] = bounds[1] = 0;
  if (unrolled_starts_with(s, "inf")) bounds[0] = bounds[1] = __builtin_inf(), n = unrolled_starts_with(s, "infinity") ? 8 : 3;
  else if (unrolled_starts_with(s, "nan")) bounds[0] = bounds[1] = __builtin_nan(""), n += unrolled_payload(s + 3);
  else n = unrolled_unsigned_number(s, bounds);
  if (n && is_negative) bounds[0] = -bounds[0], bounds[1] = -bounds[1];
  return (char *)(n ? s + n : text);
}

/* Converts to the floating type of `bytes` bytes, whose values a `long double` holds. */
static long double number_of_size(const char *text, char **end, int bytes) {
  _Float128 bounds[2];
  char *after = unrolled_number(text, bounds);
  if (end) *end = after;
  _Float128 value = either(bounds[0], bounds[1]);
  long double result = bytes == 4 ? (float)value : bytes == 8 ? (double)value : (long double)value;
  if (ERRNO_IS_USED && __builtin_isfinite(bounds[0]) && bounds[1] != 0) {
    _Bool is_normal = bytes == 4 ? __builtin_isnormal((float)result) : bytes == 8 ? __builtin_isnormal((double)result) : __builtin_isnormal(result);
    if (!is_normal && (result != value || bounds[0] != bounds[1])) set_error(ERANGE);
  }
  return result;
}

float strtof(const char *text, char **end) { return number_of_size(text, end, 4); }
double strtod(const char *text, char **end) { return number_of_size(text, end, 8); }
long double strtold(const char *text, char **end) { return number_of_size(text, end, sizeof(long double)); }
double atof(const char *text) { return strtod(text, 0); }

/* Writing */

/* So many digits leave enough of the 113 bits to round by. */
enum { MOST_DIGITS = 30 };

/* `x * 10^exponent`, rounded to an integer in the current mode, without its sign. */
static unsigned __int128 rounded_digits(long double x, int exponent) {
  if (x == 0) return 0;
  _Float128 size = either(scaled(DOWNWARD, __builtin_fabsl(x), 10, exponent), scaled(UPWARD, __builtin_fabsl(x), 10, exponent));
  return __builtin_fabsf128(__c2smt_integral(rounding_mode(), x < 0 ? -size : size));
}

/* The power of ten of the first digit. 1262611 / 2^22 is near log10(2), so the estimate is off by at most one. */
static int decimal_exponent(long double x) {
  if (x == 0) return 0;
  int estimate = (long long)ilogbl(x) * 1262611 >> 22;
  _Float128 leading = scaled(DOWNWARD, __builtin_fabsl(x), 10, -estimate);
  return estimate + (leading >= 10) - (leading < 1);
}

/* Writes MOST_DIGITS + 1 digits, with zeros in front, and returns how many `value` has. */
static int unrolled_digits(char *text, unsigned __int128 value) {
  unsigned __int128 rest = value, power = 1;
  int count = 0;
  for (int i = MOST_DIGITS; i >= 0; i--, rest /= 10, power *= 10) text[i] = '0' + rest % 10, count += value >= power;
  return count;
}

/* How many of the last `places` digits are left without the zeros at their end. */
static int unrolled_trimmed(const char *digits, int places) {
  int zeros = 0;
  for (int i = 0; i <= MOST_DIGITS; i++) zeros += zeros == i && i < places && digits[MOST_DIGITS - i] == '0';
  return places - zeros;
}

/* Writes `value / 10^places`, and returns its length. */
static size_t fixed_text(char *text, unsigned __int128 value, int places, _Bool is_trimmed, _Bool keeps_point) {
  char digits[MOST_DIGITS + 1];
  int count = unrolled_digits(digits, value), whole = count > places ? count - places : 1;
  int shown = is_trimmed ? unrolled_trimmed(digits, places) : places;
  memcpy(text, digits + MOST_DIGITS + 1 - places - whole, whole);
  text[whole] = '.';
  memcpy(text + whole + 1, digits + MOST_DIGITS + 1 - places, shown);
  return whole + (shown || keeps_point) + shown;
}

/* Of a number with more digits than we can round, only the length is known. */
static size_t long_text(char *text, int whole, int places, _Bool keeps_point) {
  char *digits = __c2smt_bytes(FLOAT_TEXT_BYTES, "digits of a large number");
  memcpy(text, digits, FLOAT_TEXT_BYTES);
  text[whole] = '.';
  return whole + (places || keeps_point) + places;
}

/* Writes the size of a finite `x` as `%e`, `%f` or `%g` do, and returns its length. `e` is 'e' or 'E'. */
extern size_t float_text(char *text, long double x, char letter, int precision, _Bool is_alternate, char e) {
  if (precision > MOST_DIGITS - 5) __c2smt_refuse("{} of floating point to over 25 places is not supported");
  if (letter == 'f') {
    if (__builtin_fabsl(x) < scaled(DOWNWARD, 1, 10, MOST_DIGITS - precision))
      return fixed_text(text, rounded_digits(x, precision), precision, 0, is_alternate);
    if (__builtin_fabsl(x) >= 1e309L) __c2smt_refuse("{} of a number of over 309 digits is not supported");
    return long_text(text, decimal_exponent(x) + 1, precision, is_alternate);
  }
  int places = letter == 'g' && precision ? precision - 1 : precision, exponent = decimal_exponent(x);
  unsigned __int128 digits = rounded_digits(x, places - exponent), limit = scaled(DOWNWARD, 10, 10, places);
  if (digits == limit) digits = limit / 10, exponent++;
  _Bool is_trimmed = letter == 'g' && !is_alternate;
  if (letter == 'g' && exponent >= -4 && exponent <= places)
    return fixed_text(text, digits, places - exponent, is_trimmed, is_alternate);
  size_t n = fixed_text(text, digits, places, is_trimmed, is_alternate);
  int size = exponent < 0 ? -exponent : exponent;
  text[n++] = e;
  text[n++] = exponent < 0 ? '-' : '+';
  if (size < 10) text[n++] = '0';
  return n + fixed_text(text + n, size, 0, 0, 0);
}
