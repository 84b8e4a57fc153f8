/* The formatting that the `printf` family shares. A literal format needs no unwinding. */

/* Takes the first `room` bytes of the output, and counts them all. */
struct sink {
  char *start;
  size_t room, length;
};

/* What stands between `%` and its letter. A precision that is not given is negative. */
struct conversion {
  _Bool is_left, has_zeros, is_alternate;
  char sign;
  size_t width;
  int precision, bytes;
};

static size_t fitting(const struct sink *out, size_t n) {
  size_t left = out->length < out->room ? out->room - out->length : 0;
  return n < left ? n : left;
}

static void put_text(struct sink *out, const char *text, size_t n) {
  if (out->room && n) memcpy(out->start + out->length, text, fitting(out, n));
  out->length += n;
}

static void put_repeated(struct sink *out, char c, size_t n) {
  if (out->room && n) memset(out->start + out->length, c, fitting(out, n));
  out->length += n;
}

static void put_field(struct sink *out, const struct conversion *how, const char *prefix, size_t prefix_length,
                      size_t zeros, const char *text, size_t length) {
  size_t used = prefix_length + zeros + length, padding = how->width > used ? how->width - used : 0;
  if (!how->is_left && !how->has_zeros) put_repeated(out, ' ', padding);
  put_text(out, prefix, prefix_length);
  put_repeated(out, '0', zeros + (!how->is_left && how->has_zeros ? padding : 0));
  put_text(out, text, length);
  if (how->is_left) put_repeated(out, ' ', padding);
}

/* 64 bits in octal. */
enum { MOST_DIGITS = 22 };

/* Writes digits backwards from `end`, as many as `bytes` could need, and returns how many `value` has. 0 has none. */
static size_t unrolled_digits(char *end, unsigned long long value, int bytes, unsigned base, char ten) {
  unsigned long long most = -1ULL >> (64 - 8 * bytes), rest = value;
  size_t count = 0;
  for (unsigned long long power = 1;; power *= base) {
    unsigned char digit = rest % base;
    *--end = digit < 10 ? '0' + digit : ten + (digit - 10);
    rest /= base;
    if (value >= power) count++;
    if (power > most / base) return count;
  }
}

static void put_number(struct sink *out, struct conversion *how, unsigned long long value, char letter) {
  char digits[MOST_DIGITS], prefix[2] = {'0', letter};
  unsigned base = letter == 'o' ? 8 : (letter | 32) == 'x' ? 16 : 10;
  size_t prefix_length = base == 16 && how->is_alternate && value ? 2 : 0;
  if (letter == 'd' || letter == 'i') {
    _Bool is_negative = value >> (8 * how->bytes - 1);
    if (is_negative) value = -value & -1ULL >> (64 - 8 * how->bytes);
    prefix[0] = is_negative ? '-' : how->sign;
    prefix_length = prefix[0] != 0;
  }
  size_t count = unrolled_digits(digits + MOST_DIGITS, value, how->bytes, base, letter == 'X' ? 'A' : 'a');
  size_t least = how->precision < 0 ? 1 : how->precision, zeros = least > count ? least - count : 0;
  if (base == 8 && how->is_alternate && !zeros) zeros = 1;
  if (how->precision >= 0) how->has_zeros = 0;
  put_field(out, how, prefix, prefix_length, zeros, digits + MOST_DIGITS - count, count);
}

static void put_float(struct sink *out, struct conversion *how, long double x, char letter) {
  char text[FLOAT_TEXT_BYTES], sign = __builtin_signbit(x) ? '-' : how->sign;
  _Bool is_lower = letter & 32;
  if (!__builtin_isfinite(x)) {
    const char *word = __builtin_isnan(x) ? is_lower ? "nan" : "NAN" : is_lower ? "inf" : "INF";
    how->has_zeros = 0;
    return put_field(out, how, &sign, sign != 0, 0, word, 3);
  }
  int precision = how->precision < 0 ? 6 : how->precision;
  size_t length = float_text(text, x, letter | 32, precision, how->is_alternate, is_lower ? 'e' : 'E');
  put_field(out, how, &sign, sign != 0, 0, text, length);
}

static unsigned long long next_integer(va_list *list, int bytes) {
  if (bytes == 8) return __builtin_va_arg(*list, unsigned long long);
  if (bytes > sizeof(int)) return __builtin_va_arg(*list, unsigned long);
  return __builtin_va_arg(*list, unsigned) & -1ULL >> (64 - 8 * bytes);
}

extern void store_integer(void *target, int bytes, unsigned long long value) {
  if (bytes == 1) *(char *)target = value;
  else if (bytes == 2) *(short *)target = value;
  else if (bytes == sizeof(int)) *(int *)target = value;
  else if (bytes == sizeof(long)) *(long *)target = value;
  else *(long long *)target = value;
}

extern int unrolled_decimal(const char **format) {
  unsigned value = 0;
  for (; **format >= '0' && **format <= '9'; ++*format) value = value * 10 + (**format - '0');
  return value;
}

/* Reads a length modifier, and returns the size of the integer that it stands for, or 0 if there is none. */
extern int length_modifier(const char **format) {
  char first = **format;
  if (first != 'h' && first != 'l' && first != 'j' && first != 'z' && first != 't' && first != 'q' && first != 'L') return 0;
  ++*format;
  if ((first == 'h' || first == 'l') && **format == first) return ++*format, first == 'h' ? 1 : 8;
  return first == 'h' ? 2 : first == 'l' ? sizeof(long) : first == 'z' || first == 't' ? sizeof(size_t) : 8;
}

/* Reads from after `%` up to the letter. */
static const char *unrolled_conversion(const char *format, struct conversion *how, va_list *list) {
  for (;; format++) {
    if (*format == '-') how->is_left = 1;
    else if (*format == '0') how->has_zeros = 1;
    else if (*format == '#') how->is_alternate = 1;
    else if (*format == '+' || *format == ' ') how->sign = how->sign == '+' ? '+' : *format;
    else if (*format != '\'') break;
  }
  int width = *format == '*' ? (format++, __builtin_va_arg(*list, int)) : unrolled_decimal(&format);
  how->is_left |= width < 0;
  how->width = width < 0 ? -(unsigned)width : width;
  how->precision = -1;
  if (*format == '.') how->precision = *++format == '*' ? (format++, __builtin_va_arg(*list, int)) : unrolled_decimal(&format);
  how->bytes = length_modifier(&format);
  return format;
}

static void convert(struct sink *out, struct conversion *how, const char *format, va_list *list, _Bool is_measured) {
  char letter = *format;
  _Bool is_plain = !how->bytes;
  if (is_plain) how->bytes = letter == 'p' ? sizeof(void *) : sizeof(int);
  switch (letter) {
  case 'd': case 'i': case 'u': case 'o': case 'x': case 'X':;
    unsigned long long value = next_integer(list, how->bytes);
    if (is_measured) put_number(out, how, value, letter);
    return;
  case 'p':;
    void *pointer = __builtin_va_arg(*list, void *);
    if (!is_measured) return;
    how->is_alternate = 1;
    if (pointer) return put_number(out, how, (size_t)pointer, 'x');
    how->has_zeros = 0;
    return put_field(out, how, "", 0, 0, "(nil)", 5);
  case 'c':;
    if (!is_plain) break;
    char c = __builtin_va_arg(*list, int);
    how->has_zeros = 0;
    return put_field(out, how, "", 0, 0, &c, 1);
  case 's':;
    if (!is_plain) break;
    const char *s = __builtin_va_arg(*list, const char *);
    if (!is_measured) return check_printed_string(s, how->precision);
    how->has_zeros = 0;
    return put_field(out, how, "", 0, 0, s, string_length(s, how->precision < 0 ? -1 : how->precision));
  case 'n':
    if (!is_measured) break;
    return store_integer(__builtin_va_arg(*list, void *), how->bytes, out->length);
  case '%':
    return put_text(out, "%", 1);
  case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G':;
    long double real = format[-1] == 'L' ? __builtin_va_arg(*list, long double) : __builtin_va_arg(*list, double);
    if (!is_measured) return;
    if ((letter | 32) != 'a') return put_float(out, how, real, letter);
    break;
  case 'm':
    if (!is_measured) return;
  }
  __c2smt_refuse("{} of `%a`, wide characters or numbered arguments is not supported");
}

static void unrolled_format(struct sink *out, const char *format, va_list *list, _Bool is_measured) {
  const char *plain = format;
  for (; *format; format++) {
    if (*format != '%') continue;
    struct conversion how = {0};
    put_text(out, plain, format - plain);
    format = unrolled_conversion(format + 1, &how, list);
    convert(out, &how, format, list, is_measured);
    plain = format + 1;
  }
  put_text(out, plain, format - plain);
}

/* Returns the length of the whole output, which has a meaning only if it `is_measured`. */
static size_t format_into(char *start, size_t room, const char *format, va_list arguments, _Bool is_measured) {
  struct sink out = {start, room, 0};
  va_list list;
  __builtin_va_copy(list, arguments);
  unrolled_format(&out, format, &list, is_measured);
  return out.length;
}

/* Checks the arguments of output to a stream. */
extern void check_format(const char *format, va_list list) {
  if (CHECKED) format_into(0, 0, format, list, 0);
}

/* Takes the place of a call such as `printf` whose format is no literal. */
extern void check_printed(const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  check_format(format, list);
}

/* The same for a call through a pointer. `block` holds the unnamed arguments. */
extern void check_printed_block(const char *format, char *block) {
  va_list list;
  *(char **)&list = block;
  check_format(format, list);
}

int vsnprintf(char *to, size_t size, const char *format, va_list list) {
  size_t room = size ? size - 1 : 0, length = format_into(to, room, format, list, 1);
  if (size) memset(to + (length < room ? length : room), 0, 1);
  return length;
}

int vsprintf(char *to, const char *format, va_list list) { return vsnprintf(to, -1, format, list); }

int vasprintf(char **result, const char *format, va_list list) {
  size_t size = format_into(0, 0, format, list, 1) + 1;
  *result = malloc(size);
  return *result ? vsnprintf(*result, size, format, list) : -1;
}

int snprintf(char *to, size_t size, const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  return vsnprintf(to, size, format, list);
}

int sprintf(char *to, const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  return vsprintf(to, format, list);
}

int asprintf(char **result, const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  return vasprintf(result, format, list);
}
