/* The arithmetic of stdlib.h and inttypes.h, and their conversions from text. */

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }
long long imaxabs(long long x) { return llabs(x); }

div_t div(int a, int b) { return (div_t){a / b, a % b}; }
ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }
lldiv_t imaxdiv(long long a, long long b) { return lldiv(a, b); }

static int character(const void *text, size_t i, _Bool is_wide) {
  if (!is_wide) return ((const char *)text)[i];
  wchar_t c = ((const wchar_t *)text)[i];
  return c >= 0 && c < 128 ? c : '?';
}

/* Reads a number between -most - 1 and most if it is signed, and otherwise up to most. */
static unsigned long long number(const void *s, void *end, int base, unsigned long long most, _Bool is_signed,
                                 _Bool is_wide) {
  size_t i = 0, after = 0;
  if (base < 0 || base == 1 || base > 36) return set_error(EINVAL), 0;
  while (is_space(character(s, i, is_wide))) i++;
  int first = character(s, i, is_wide), negative = first == '-', overflow = 0;
  if (negative || first == '+') i++;
  if ((base == 0 || base == 16) && character(s, i, is_wide) == '0' && (character(s, i + 1, is_wide) | 32) == 'x' &&
      digit_value(character(s, i + 2, is_wide)) < 16)
    i += 2, base = 16;
  if (base == 0) base = character(s, i, is_wide) == '0' ? 8 : 10;
  most += is_signed && negative;
  unsigned long long value = 0;
  for (;; after = ++i) {
    int digit = digit_value(character(s, i, is_wide));
    if (digit >= base) break;
    overflow |= value > most / base || value * base > most - digit;
    value = value * base + digit;
  }
  if (end) *(const void **)end = s + after * (is_wide ? sizeof(wchar_t) : 1);
  if (overflow) set_error(ERANGE);
  return overflow ? most : negative ? -value : value;
}

long strtol(const char *s, char **end, int base) { return number(s, end, base, -1UL >> 1, 1, 0); }
long long strtoll(const char *s, char **end, int base) { return number(s, end, base, -1ULL >> 1, 1, 0); }
unsigned long strtoul(const char *s, char **end, int base) { return number(s, end, base, -1UL, 0, 0); }
unsigned long long strtoull(const char *s, char **end, int base) { return number(s, end, base, -1ULL, 0, 0); }
long long strtoimax(const char *s, char **end, int base) { return strtoll(s, end, base); }
unsigned long long strtoumax(const char *s, char **end, int base) { return strtoull(s, end, base); }
long wcstol(const wchar_t *s, wchar_t **end, int base) { return number(s, end, base, -1UL >> 1, 1, 1); }
long long wcstoll(const wchar_t *s, wchar_t **end, int base) { return number(s, end, base, -1ULL >> 1, 1, 1); }
unsigned long wcstoul(const wchar_t *s, wchar_t **end, int base) { return number(s, end, base, -1UL, 0, 1); }
unsigned long long wcstoull(const wchar_t *s, wchar_t **end, int base) { return number(s, end, base, -1ULL, 0, 1); }
int atoi(const char *s) { return strtol(s, 0, 10); }
long atol(const char *s) { return strtol(s, 0, 10); }
long long atoll(const char *s) { return strtoll(s, 0, 10); }
