/* The functions that strings and wide strings share. This unit is read twice: `$` stands for `str` or `wcs`, `unit` is
   the type of a character, and `rank` the type in which characters are compared. */

size_t $len(const unit *s) {
  size_t n = 0;
  while (s[n]) n++;
  return n;
}

size_t $nlen(const unit *s, size_t most) {
  size_t n = 0;
  while (n < most && s[n]) n++;
  return n;
}

static void check_units_apart(const unit *to, size_t written, const unit *from, size_t read) {
  if (CHECKED) check_apart(to, written * sizeof(unit), from, read * sizeof(unit));
}

/* Copies `from` to the end of the `kept` characters at `to`, and returns the new end. */
extern unit *$_append(unit *to, size_t kept, const unit *from) {
  size_t i = 0;
  while ((to[kept + i] = from[i])) i++;
  check_units_apart(to, kept + i + 1, from, i + 1);
  return to + kept + i;
}

/* Copies at most `n` characters, fills the rest with zeros, and returns the end of the copy. */
extern unit *$_copy_padded(unit *to, const unit *from, size_t n) {
  size_t i = 0;
  for (; i < n && from[i]; i++) to[i] = from[i];
  memset(to + i, 0, (n - i) * sizeof(unit));
  check_units_apart(to, n, from, i < n ? i + 1 : n);
  return to + i;
}

unit *$cpy(unit *to, const unit *from) { return $_append(to, 0, from), to; }
unit *$cat(unit *to, const unit *from) { return $_append(to, $len(to), from), to; }
unit *$ncpy(unit *to, const unit *from, size_t n) { return $_copy_padded(to, from, n), to; }

unit *$ncat(unit *to, const unit *from, size_t n) {
  size_t kept = $len(to), i = 0;
  for (; i < n && from[i]; i++) to[kept + i] = from[i];
  to[kept + i] = 0;
  check_units_apart(to, kept + i + 1, from, i < n ? i + 1 : n);
  return to;
}

size_t $lcpy(unit *to, const unit *from, size_t room) {
  size_t length = $len(from), copied = length < room ? length : room - 1;
  if (!room) return length;
  memcpy(to, from, copied * sizeof(unit));
  to[copied] = 0;
  return length;
}

size_t $lcat(unit *to, const unit *from, size_t room) {
  size_t kept = $nlen(to, room);
  return kept + $lcpy(to + kept, from, room - kept);
}

static int compare_text(const unit *left, const unit *right, size_t n) {
  for (size_t i = 0; i < n; i++) {
    rank a = left[i], b = right[i];
    if (a != b) return a < b ? -1 : 1;
    if (!a) break;
  }
  return 0;
}

int $ncmp(const unit *a, const unit *b, size_t n) { return any_order(compare_text(a, b, n)); }
int $cmp(const unit *a, const unit *b) { return $ncmp(a, b, -1); }

/* In the "C" locale, text collates by its codes. */
int $coll(const unit *a, const unit *b) { return $cmp(a, b); }

size_t $xfrm(unit *to, const unit *from, size_t room) {
  size_t length = $len(from);
  if (length < room) memcpy(to, from, (length + 1) * sizeof(unit));
  else make_arbitrary(to, room * sizeof(unit));
  return length;
}

static rank folded(rank c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; }

extern int $_compare_letters(const unit *left, const unit *right, size_t n) {
  for (size_t i = 0; i < n; i++) {
    rank a = folded(left[i]), b = folded(right[i]);
    if (a != b) return a < b ? -1 : 1;
    if (!a) break;
  }
  return 0;
}

int $ncasecmp(const unit *a, const unit *b, size_t n) { return any_order($_compare_letters(a, b, n)); }
int $casecmp(const unit *a, const unit *b) { return $ncasecmp(a, b, -1); }

unit *$chr(const unit *s, int c) {
  for (;; s++) {
    if (*s == (unit)c) return (unit *)s;
    if (!*s) return 0;
  }
}

unit *$chrnul(const unit *s, int c) {
  while (*s && *s != (unit)c) s++;
  return (unit *)s;
}

unit *$rchr(const unit *s, int c) {
  for (const unit *last = 0;; s++) {
    if (*s == (unit)c) last = s;
    if (!*s) return (unit *)last;
  }
}

unit *$str(const unit *text, const unit *part) {
  for (size_t n = $len(part);; text++) {
    if (!compare_text(text, part, n)) return (unit *)text;
    if (!*text) return 0;
  }
}

size_t $spn(const unit *s, const unit *set) {
  size_t n = 0;
  while (s[n] && $chr(set, s[n])) n++;
  return n;
}

size_t $cspn(const unit *s, const unit *set) {
  size_t n = 0;
  while (!$chr(set, s[n])) n++;
  return n;
}

unit *$pbrk(const unit *s, const unit *set) {
  s += $cspn(s, set);
  return *s ? (unit *)s : 0;
}

extern unit *$_token(unit *s, const unit *separators, unit **rest) {
  if (!s) s = *rest;
  s += $spn(s, separators);
  unit *end = s + $cspn(s, separators);
  *rest = *end ? end + 1 : end;
  if (!*s) return 0;
  if (*end) *end = 0;
  return s;
}

extern unit *$_duplicate(const unit *s, size_t most) {
  size_t n = $nlen(s, most);
  unit *copy = malloc((n + 1) * sizeof(unit));
  if (!copy) return 0;
  memcpy(copy, s, n * sizeof(unit));
  copy[n] = 0;
  return copy;
}

unit *$dup(const unit *s) { return $_duplicate(s, -1); }
