/* Models of the C library, in C. It is not preprocessed. lower/catalogue.rs lists those that C cannot express. */

typedef __CPROVER_size_t size_t;

void *malloc(size_t);
void *alloca(size_t);
void free(void *);
void *memcpy(void *, const void *, size_t);
void *memmove(void *, const void *, size_t);
void *memset(void *, int, size_t);
void abort(void);
void exit(int);
int printf(const char *, ...);
int puts(const char *);
void __CPROVER_assume(_Bool);
void __CPROVER_assert(_Bool, const char *);
void *__c2smt_zeroed(size_t);
size_t __c2smt_object_size(const void *);
void __c2smt_align(void *, size_t);

/* Where C promises only a sign, or only a value other than zero, the rest of the result is arbitrary. */

static int truth(int holds) {
  unsigned short magnitude;
  return holds ? magnitude + 1 : 0;
}

static int order(int sign) {
  unsigned char magnitude;
  return sign < 0 ? -1 - magnitude : sign > 0 ? magnitude + 1 : 0;
}

/* Allocation */

void *calloc(size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? 0 : __c2smt_zeroed(total);
}

void *realloc(void *old, size_t size) {
  if (old && !size) return free(old), (void *)0;
  void *new = malloc(size);
  if (old) {
    size_t kept = __c2smt_object_size(old);
    memmove(new, old, kept < size ? kept : size);
    free(old);
  }
  return new;
}

void *reallocarray(void *old, size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? 0 : realloc(old, total);
}

void *aligned_alloc(size_t alignment, size_t size) {
  void *new = malloc(size);
  __c2smt_align(new, alignment);
  return new;
}

void *memalign(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }
void *valloc(size_t size) { return aligned_alloc(4096, size); }

int posix_memalign(void **result, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1)) return 22;
  *result = aligned_alloc(alignment, size);
  return 0;
}

/* Memory and strings */

void bzero(void *to, size_t n) { memset(to, 0, n); }
void explicit_bzero(void *to, size_t n) { memset(to, 0, n); }
void bcopy(const void *from, void *to, size_t n) { memmove(to, from, n); }
void *mempcpy(void *to, const void *from, size_t n) { return memcpy(to, from, n) + n; }

static int compare_bytes(const void *left, const void *right, size_t n) {
  const unsigned char *a = left, *b = right;
  for (size_t i = 0; i < n; i++)
    if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
  return 0;
}

int memcmp(const void *a, const void *b, size_t n) { return order(compare_bytes(a, b, n)); }
int bcmp(const void *a, const void *b, size_t n) { return memcmp(a, b, n); }

void *memchr(const void *start, int c, size_t n) {
  const unsigned char *s = start;
  for (size_t i = 0; i < n; i++)
    if (s[i] == (unsigned char)c) return (void *)(s + i);
  return 0;
}

size_t strlen(const char *s) {
  size_t n = 0;
  while (s[n]) n++;
  return n;
}

size_t strnlen(const char *s, size_t most) {
  size_t n = 0;
  while (n < most && s[n]) n++;
  return n;
}

char *stpcpy(char *to, const char *from) {
  size_t i = 0;
  while ((to[i] = from[i])) i++;
  return to + i;
}

char *strcpy(char *to, const char *from) {
  stpcpy(to, from);
  return to;
}

char *strncpy(char *to, const char *from, size_t n) {
  size_t i = 0;
  for (; i < n && from[i]; i++) to[i] = from[i];
  memset(to + i, 0, n - i);
  return to;
}

char *strcat(char *to, const char *from) {
  stpcpy(to + strlen(to), from);
  return to;
}

char *strncat(char *to, const char *from, size_t n) {
  char *end = to + strlen(to);
  size_t i = 0;
  for (; i < n && from[i]; i++) end[i] = from[i];
  end[i] = 0;
  return to;
}

static int compare_text(const char *left, const char *right, size_t n) {
  for (size_t i = 0; i < n; i++) {
    unsigned char a = left[i], b = right[i];
    if (a != b) return a < b ? -1 : 1;
    if (!a) break;
  }
  return 0;
}

int strncmp(const char *a, const char *b, size_t n) { return order(compare_text(a, b, n)); }
int strcmp(const char *a, const char *b) { return strncmp(a, b, -1); }

char *strchr(const char *s, int c) {
  for (;; s++) {
    if (*s == (char)c) return (char *)s;
    if (!*s) return 0;
  }
}

char *strrchr(const char *s, int c) {
  for (const char *last = 0;; s++) {
    if (*s == (char)c) last = s;
    if (!*s) return (char *)last;
  }
}

char *strstr(const char *text, const char *part) {
  for (size_t n = strlen(part);; text++) {
    if (!compare_text(text, part, n)) return (char *)text;
    if (!*text) return 0;
  }
}

size_t strspn(const char *s, const char *set) {
  size_t n = 0;
  while (s[n] && strchr(set, s[n])) n++;
  return n;
}

size_t strcspn(const char *s, const char *set) {
  size_t n = 0;
  while (!strchr(set, s[n])) n++;
  return n;
}

char *strpbrk(const char *s, const char *set) {
  s += strcspn(s, set);
  return *s ? (char *)s : 0;
}

char *strtok(char *s, const char *separators) {
  static char *rest;
  if (!s) s = rest;
  s += strspn(s, separators);
  rest = s + strcspn(s, separators);
  if (!*s) return 0;
  if (*rest) *rest++ = 0;
  return s;
}

char *strndup(const char *s, size_t most) {
  size_t n = strnlen(s, most);
  char *copy = memcpy(malloc(n + 1), s, n);
  copy[n] = 0;
  return copy;
}

char *strdup(const char *s) { return strndup(s, -1); }

/* Characters, in the "C" locale */

static int within(int c, int first, int last) { return c >= first && c <= last; }
static int is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* 0 to 9 for a digit, 10 to 35 for a letter, and otherwise 36. */
static int digit_value(int c) {
  return c >= '0' && c <= '9' ? c - '0' : (c | 32) >= 'a' && (c | 32) <= 'z' ? (c | 32) - 'a' + 10 : 36;
}

int isdigit(int c) { return truth(within(c, '0', '9')); }
int islower(int c) { return truth(within(c, 'a', 'z')); }
int isupper(int c) { return truth(within(c, 'A', 'Z')); }
int isalpha(int c) { return truth(within(c | 32, 'a', 'z')); }
int isalnum(int c) { return truth(digit_value(c) < 36); }
int isxdigit(int c) { return truth(digit_value(c) < 16); }
int isblank(int c) { return truth(c == ' ' || c == '\t'); }
int isspace(int c) { return truth(is_space(c)); }
int iscntrl(int c) { return truth(within(c, 0, 31) | (c == 127)); }
int isprint(int c) { return truth(within(c, ' ', '~')); }
int isgraph(int c) { return truth(within(c, '!', '~')); }
int ispunct(int c) { return truth(within(c, '!', '~') & (digit_value(c) == 36)); }
int isascii(int c) { return truth(within(c, 0, 127)); }
int tolower(int c) { return within(c, 'A', 'Z') ? c + 32 : c; }
int toupper(int c) { return within(c, 'a', 'z') ? c - 32 : c; }

/* The table that glibc's macros index in a .i file, with its bits in little-endian order. */
const unsigned short **__ctype_b_loc(void) {
  enum { U = 0x100, L = 0x200, A = 0x400, D = 0x800, X = 0x1000, S = 0x2000, P = 0x4000, G = 0x8000 };
  enum { BLANK = 1, CONTROL = 2, MARK = P | G | 4, ALNUM = P | G | 8, O = 128 };
  static const unsigned short table[384] = {
      [O ... O + 31] = CONTROL, [O + '\t'] = CONTROL | S | BLANK, [O + '\n' ... O + '\r'] = CONTROL | S,
      [O + ' '] = S | P | BLANK, [O + '!' ... O + '~'] = MARK, [O + '0' ... O + '9'] = ALNUM | D | X,
      [O + 'A' ... O + 'F'] = ALNUM | A | U | X, [O + 'G' ... O + 'Z'] = ALNUM | A | U,
      [O + 'a' ... O + 'f'] = ALNUM | A | L | X, [O + 'g' ... O + 'z'] = ALNUM | A | L, [O + 127] = CONTROL};
  static const unsigned short *middle = table + O;
  return &middle;
}

static int compare_letters(const char *left, const char *right, size_t n) {
  for (size_t i = 0; i < n; i++) {
    int a = tolower((unsigned char)left[i]), b = tolower((unsigned char)right[i]);
    if (a != b) return a < b ? -1 : 1;
    if (!a) break;
  }
  return 0;
}

int strncasecmp(const char *a, const char *b, size_t n) { return order(compare_letters(a, b, n)); }
int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, -1); }

/* Numbers */

int *__errno_location(void) {
  static int error;
  return &error;
}

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }

/* Reads a number between -most - 1 and most if it is signed, and otherwise up to most. */
static unsigned long long __c2smt_number(const char *start, char **end, int base, unsigned long long most,
                                         int is_signed) {
  const char *s = start, *after = start;
  if (base < 0 || base == 1 || base > 36) return *__errno_location() = 22, 0;
  while (is_space(*s)) s++;
  int negative = *s == '-', overflow = 0;
  if (negative || *s == '+') s++;
  if ((base == 0 || base == 16) && s[0] == '0' && (s[1] | 32) == 'x' && digit_value(s[2]) < 16) s += 2, base = 16;
  if (base == 0) base = *s == '0' ? 8 : 10;
  most += is_signed && negative;
  unsigned long long value = 0;
  for (;; after = ++s) {
    int digit = digit_value(*s);
    if (digit >= base) break;
    overflow |= value > most / base || value * base > most - digit;
    value = value * base + digit;
  }
  if (end) *end = (char *)after;
  if (overflow) *__errno_location() = 34;
  return overflow ? most : negative ? -value : value;
}

long strtol(const char *s, char **end, int base) { return __c2smt_number(s, end, base, -1UL >> 1, 1); }
long long strtoll(const char *s, char **end, int base) { return __c2smt_number(s, end, base, -1ULL >> 1, 1); }
unsigned long strtoul(const char *s, char **end, int base) { return __c2smt_number(s, end, base, -1UL, 0); }
unsigned long long strtoull(const char *s, char **end, int base) { return __c2smt_number(s, end, base, -1ULL, 0); }
int atoi(const char *s) { return strtol(s, 0, 10); }
long atol(const char *s) { return strtol(s, 0, 10); }
long long atoll(const char *s) { return strtoll(s, 0, 10); }
