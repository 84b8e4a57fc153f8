/* The `scanf` family. A string is matched as by glibc. A stream holds anything, so each directive may fail, and
   otherwise stores an arbitrary value. */

struct input {
  /* Null for a stream. */
  const char *text;
  size_t position;
  /* How many more characters the current conversion may take. */
  size_t width;
};

/* The next character that the conversion may take, or else 0. */
static unsigned char peek(const struct input *in) { return in->width ? in->text[in->position] : 0; }

static void advance(struct input *in) { in->position++, in->width--; }

static void unrolled_skip_spaces(struct input *in) {
  while (is_space(in->text[in->position])) in->position++;
}

/* A number that is too large is clamped to 64 bits, or to a `long` if that holds the target, and then cut. */
static _Bool unrolled_match_number(struct input *in, void *target, int bytes, char letter) {
  _Bool is_negative = peek(in) == '-', has_digits = 0, overflows = 0;
  int base = letter == 'i' ? 0 : letter == 'o' ? 8 : letter == 'd' || letter == 'u' ? 10 : 16;
  if (is_negative || peek(in) == '+') advance(in);
  if ((base == 0 || base == 16) && peek(in) == '0') {
    advance(in), has_digits = 1;
    if ((peek(in) | 32) == 'x') advance(in), base = 16;
    else if (!base) base = 8;
  }
  if (!base) base = 10;
  unsigned long long value = 0, most = bytes == 8 ? -1ULL : -1UL;
  if (letter == 'd' || letter == 'i') most = (most >> 1) + is_negative;
  for (;; advance(in), has_digits = 1) {
    int digit = digit_value(peek(in));
    if (digit >= base) break;
    overflows |= value > most / base || value * base > most - digit;
    value = value * base + digit;
  }
  if (overflows) set_error(ERANGE);
  if (has_digits && target) store_integer(target, bytes, overflows ? most : is_negative ? -value : value);
  return has_digits;
}

/* The `]` that ends a set, which starts after `[`. */
static const char *unrolled_end_of_set(const char *set) {
  if (*set == '^') set++;
  if (*set == ']') set++;
  while (*set && *set != ']') set++;
  return set;
}

static _Bool unrolled_is_in_set(unsigned char c, const unsigned char *set, const unsigned char *end) {
  _Bool is_negated = *set == '^', is_found = 0;
  set += is_negated;
  for (const unsigned char *s = set; s < end; s++) {
    _Bool is_range = *s == '-' && s > set && s + 1 < end && s[-1] <= s[1];
    is_found |= is_range ? c >= s[-1] && c <= s[1] : c == *s;
  }
  return is_found != is_negated;
}

/* `%c`, `%s` and `%[`. */
static _Bool unrolled_match_text(struct input *in, char *target, const char *letter, const char *end) {
  size_t n = 0;
  for (;; n++, advance(in)) {
    unsigned char c = peek(in);
    _Bool is_taken = *letter == 'c' ? 1 : *letter == 's' ? !is_space(c) : unrolled_is_in_set(c, (void *)letter + 1, (void *)end);
    if (!c || !is_taken) break;
    if (target) target[n] = c;
  }
  if (n && target && *letter != 'c') target[n] = 0;
  return n;
}

static void draw_number(void *target, int bytes) {
  if (bytes == sizeof(int)) {
    int value;
    *(int *)target = value;
  } else {
    long long value;
    store_integer(target, bytes, value);
  }
}

static void draw_float(void *target, char modifier) {
  float single;
  double value;
  long double extended;
  if (modifier == 'L') *(long double *)target = extended;
  else if (modifier == 'l') *(double *)target = value;
  else *(float *)target = single;
}

/* It takes what `strtod` takes. A stream cannot go back as far, so C leaves it open what becomes of `1e+x`. */
static _Bool match_float(struct input *in, void *target, char modifier) {
  const char *start = in->text + in->position;
  char *end;
  if (modifier == 'L') {
    long double value = strtold(start, &end);
    if (target && end != start) *(long double *)target = value;
  } else if (modifier == 'l') {
    double value = strtod(start, &end);
    if (target && end != start) *(double *)target = value;
  } else {
    float value = strtof(start, &end);
    if (target && end != start) *(float *)target = value;
  }
  if (end - start > in->width || end != start && ((*end | 32) == 'e' || (*end | 32) == 'x' || (*end | 32) == 'p'))
    __c2smt_refuse("{} of a floating-point number that is cut short is not supported");
  in->position += end - start;
  return end != start;
}

static _Bool is_float(char letter) {
  return (letter | 32) == 'a' || (letter | 32) == 'e' || (letter | 32) == 'f' || (letter | 32) == 'g';
}

/* Without a width, the text may be longer than any object. */
static void draw_text(char *target, size_t width, char letter) {
  if (letter == 'c') return make_arbitrary(target, width);
  size_t length;
  __CPROVER_assume(length >= 1 && length <= width && length < -1UL >> 1);
  make_arbitrary(target, length + 1);
  if (__CPROVER_w_ok(target, length + 1)) target[length] = 0;
}

static _Bool is_number(char letter) {
  return letter == 'd' || letter == 'i' || letter == 'u' || letter == 'o' || letter == 'x' || letter == 'X';
}

/* What the call returns if the input ends. */
static int ended(int count) { return count ? count : EOF; }

static int unrolled_scan(const char *text, const char *format, va_list arguments) {
  struct input in = {text, 0, 0};
  int count = 0;
  va_list list;
  __builtin_va_copy(list, arguments);
  for (; *format; format++) {
    _Bool mismatches, ends;
    if (is_space(*format)) {
      if (text) unrolled_skip_spaces(&in);
      continue;
    }
    if (*format != '%' || format[1] == '%') {
      if (*format == '%' && (format++, text)) unrolled_skip_spaces(&in);
      if (text ? !text[in.position] : ends) return ended(count);
      if (text ? text[in.position++] != *format : mismatches) return count;
      continue;
    }
    _Bool is_stored = *++format != '*';
    format += !is_stored;
    size_t width = unrolled_decimal(&format);
    int bytes = length_modifier(&format);
    const char *letter = format;
    _Bool is_text = *letter == 'c' || *letter == 's' || *letter == '[';
    if (*letter == '[') format = unrolled_end_of_set(letter + 1);
    if (!*format || (is_text ? bytes : !is_number(*letter) && !is_float(*letter) && *letter != 'n'))
      __c2smt_refuse("{} of anything but numbers, characters and strings is not supported");
    void *target = is_stored ? __builtin_va_arg(list, void *) : 0;
    if (is_stored) check_writable(target, 1);
    if (!bytes) bytes = sizeof(int);
    in.width = width ? width : *letter == 'c' ? 1 : -1;
    if (*letter == 'n') {
      unsigned position;
      if (target) store_integer(target, bytes, text ? in.position : position >> 1);
      continue;
    }
    if (text && *letter != 'c' && *letter != '[') unrolled_skip_spaces(&in);
    if (text ? !text[in.position] : ends) return ended(count);
    if (is_float(*letter)) {
      if (text ? !match_float(&in, target, letter[-1]) : mismatches) return count;
      if (!text && target) draw_float(target, letter[-1]);
    } else if (text) {
      if (!(is_text ? unrolled_match_text(&in, target, letter, format) : unrolled_match_number(&in, target, bytes, *letter)))
        return count;
    } else {
      if (mismatches && *letter != 'c' && *letter != 's') return count;
      if (target) is_text ? draw_text(target, in.width, *letter) : draw_number(target, bytes);
    }
    count += is_stored;
  }
  return count;
}

int vsscanf(const char *text, const char *format, va_list list) {
  check_string(text);
  return unrolled_scan(text, format, list);
}

int vfscanf(FILE *file, const char *format, va_list list) {
  check_stream(file);
  int count = unrolled_scan(0, format, list);
  after_scan(file, count == EOF);
  return count;
}

int vscanf(const char *format, va_list list) { return vfscanf(standard_stream(0), format, list); }

int sscanf(const char *text, const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  return vsscanf(text, format, list);
}

int fscanf(FILE *file, const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  return vfscanf(file, format, list);
}

int scanf(const char *format, ...) {
  va_list list;
  __builtin_va_start(list, format);
  return vscanf(format, list);
}
