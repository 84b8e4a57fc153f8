/* The functions on regions of bytes. `memcpy`, `memmove` and `memset` are built in. */

void bzero(void *to, size_t n) { memset(to, 0, n); }
void explicit_bzero(void *to, size_t n) { memset(to, 0, n); }
void bcopy(const void *from, void *to, size_t n) { memmove(to, from, n); }
void *mempcpy(void *to, const void *from, size_t n) { return memcpy(to, from, n) + n; }

static int compare_bytes(const unsigned char *a, const unsigned char *b, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
  return 0;
}

/* It may read all its bytes, even after the first that differs. */
int memcmp(const void *a, const void *b, size_t n) {
  check_readable(a, n);
  check_readable(b, n);
  return any_order(compare_bytes(a, b, n));
}

int bcmp(const void *a, const void *b, size_t n) { return memcmp(a, b, n); }

/* Unlike `memcmp`, it stops at the byte that it finds. */
void *memchr(const void *start, int c, size_t n) {
  const unsigned char *s = start;
  for (size_t i = 0; i < n; i++)
    if (s[i] == (unsigned char)c) return (void *)(s + i);
  return 0;
}

void *rawmemchr(const void *start, int c) {
  const unsigned char *s = start;
  while (*s != (unsigned char)c) s++;
  return (void *)s;
}

void *memrchr(const void *start, int c, size_t n) {
  const unsigned char *s = start;
  check_readable(s, n);
  for (; n; n--)
    if (s[n - 1] == (unsigned char)c) return (void *)(s + n - 1);
  return 0;
}

void *memccpy(void *to, const void *from, int c, size_t n) {
  const char *found = memchr(from, c, n);
  size_t length = found ? found - (const char *)from + 1 : n;
  memcpy(to, from, length);
  return found ? to + length : 0;
}

void *memmem(const void *text, size_t m, const void *part, size_t n) {
  check_readable(text, m);
  check_readable(part, n);
  for (size_t i = 0; n <= m && i <= m - n; i++)
    if (!compare_bytes(text + i, part, n)) return (void *)text + i;
  return 0;
}

void swab(const void *source, void *target, ssize_t n) {
  const char *from = source;
  char *to = target;
  if (n > 0) check_apart(to, n & ~1, from, n & ~1);
  for (ssize_t i = 1; i < n; i += 2) to[i - 1] = from[i], to[i] = from[i - 1];
}
