/* The rest of wchar.h and wctype.h. */

wchar_t *wcpcpy(wchar_t *to, const wchar_t *from) { return wcs_append(to, 0, from); }
wchar_t *wcpncpy(wchar_t *to, const wchar_t *from, size_t n) { return wcs_copy_padded(to, from, n); }
wchar_t *wcstok(wchar_t *s, const wchar_t *separators, wchar_t **rest) { return wcs_token(s, separators, rest); }
wchar_t *wmemcpy(wchar_t *to, const wchar_t *from, size_t n) { return memcpy(to, from, bytes_of(n, sizeof *to)); }
wchar_t *wmemmove(wchar_t *to, const wchar_t *from, size_t n) { return memmove(to, from, bytes_of(n, sizeof *to)); }

static void unrolled_fill(wchar_t *to, wchar_t c, size_t n) {
  for (size_t i = 0; i < n; i++) to[i] = c;
}

wchar_t *wmemset(wchar_t *to, wchar_t c, size_t n) {
  check_writable(to, bytes_of(n, sizeof *to));
  if (__CPROVER_w_ok(to, bytes_of(n, sizeof *to))) unrolled_fill(to, c, n);
  return to;
}

int wmemcmp(const wchar_t *a, const wchar_t *b, size_t n) {
  check_readable(a, bytes_of(n, sizeof *a));
  check_readable(b, bytes_of(n, sizeof *b));
  for (size_t i = 0; i < n; i++)
    if (a[i] != b[i]) return any_order(a[i] < b[i] ? -1 : 1);
  return 0;
}

wchar_t *wmemchr(const wchar_t *s, wchar_t c, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (s[i] == c) return (wchar_t *)s + i;
  return 0;
}

/* What other characters are, and how they are encoded, depends on the locale. */
static int ascii(unsigned long c) {
  if (c > 127) __c2smt_refuse("{} of a character outside ASCII is not supported");
  return c;
}

static int narrow(unsigned c) { return c == -1u ? EOF : ascii(c); }

int iswalnum(unsigned c) { return isalnum(narrow(c)); }
int iswalpha(unsigned c) { return isalpha(narrow(c)); }
int iswblank(unsigned c) { return isblank(narrow(c)); }
int iswcntrl(unsigned c) { return iscntrl(narrow(c)); }
int iswdigit(unsigned c) { return any_truth(c - '0' < 10); }
int iswgraph(unsigned c) { return isgraph(narrow(c)); }
int iswlower(unsigned c) { return islower(narrow(c)); }
int iswprint(unsigned c) { return isprint(narrow(c)); }
int iswpunct(unsigned c) { return ispunct(narrow(c)); }
int iswspace(unsigned c) { return isspace(narrow(c)); }
int iswupper(unsigned c) { return isupper(narrow(c)); }
int iswxdigit(unsigned c) { return c > 127 ? 0 : isxdigit(c); }
unsigned towlower(unsigned c) { return tolower(narrow(c)); }
unsigned towupper(unsigned c) { return toupper(narrow(c)); }
unsigned btowc(int c) { return narrow(c); }
int wctob(unsigned c) { return narrow(c); }

int mbtowc(wchar_t *to, const char *s, size_t n) {
  if (!s) return 0;
  if (!n) return -1;
  int c = ascii((unsigned char)*s);
  if (to) *to = c;
  return c != 0;
}

int mblen(const char *s, size_t n) { return mbtowc(0, s, n); }

int wctomb(char *to, wchar_t c) {
  if (!to) return 0;
  *to = ascii(c);
  return 1;
}

size_t mbstowcs(wchar_t *to, const char *from, size_t n) {
  size_t i = 0;
  for (; !to || i < n; i++) {
    int c = ascii((unsigned char)from[i]);
    if (to) to[i] = c;
    if (!c) break;
  }
  return i;
}

size_t wcstombs(char *to, const wchar_t *from, size_t n) {
  size_t i = 0;
  for (; !to || i < n; i++) {
    int c = ascii(from[i]);
    if (to) to[i] = c;
    if (!c) break;
  }
  return i;
}
