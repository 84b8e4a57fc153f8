/* What the models share: checks of their arguments, and arbitrary results. `{}` in a message is the model's name. */

extern void check_readable(const void *start, size_t n) {
  if (CHECKED && n) __CPROVER_assert(__CPROVER_r_ok(start, n), "{} reads outside a live object");
}

extern void check_writable(void *start, size_t n) {
  if (CHECKED && n) __CPROVER_assert(__CPROVER_w_ok(start, n), "{} writes outside a live object");
}

extern void check_apart(const void *a, size_t m, const void *b, size_t n) {
  if (!CHECKED) return;
  size_t x = __CPROVER_POINTER_OFFSET(a), y = __CPROVER_POINTER_OFFSET(b);
  __CPROVER_assert(!__CPROVER_same_object(a, b) || !m || !n || x + m <= y || y + n <= x, "{} between overlapping regions");
}

/* The bytes of an array. A count that overflows fits in no object. */
extern size_t bytes_of(size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? -1 : total;
}

/* Without the checks, a write that does not fit changes nothing. */
extern void make_arbitrary(void *start, size_t n) {
  check_writable(start, n);
  if (n && __CPROVER_w_ok(start, n)) __CPROVER_havoc_slice(start, n);
}

/* Strings in objects up to this size are scanned to their end, whatever the bound. */
enum { SMALL_OBJECT = 4096 };

static size_t unrolled_length(const char *s, size_t most, size_t size) {
  size_t n = 0;
  for (; n < size; n++)
    if (n >= most || !s[n]) break;
  return n;
}

/* The bytes before the terminator, but at most `most`, and none outside the object. */
static size_t length_inside(const char *s, size_t most) {
  if (!__CPROVER_r_ok(s, 1)) return 0;
  size_t room = __CPROVER_OBJECT_SIZE(s) - __CPROVER_POINTER_OFFSET(s), n = 0;
  size_t size = __c2smt_greatest(__CPROVER_OBJECT_SIZE(s));
  if (most < room) room = most;
  if (__c2smt_greatest(most) < size) size = __c2smt_greatest(most);
  if (size <= SMALL_OBJECT) return unrolled_length(s, room, size);
  while (n < room && s[n]) n++;
  return n;
}

/* As `strnlen`, for a string that a function only passes on. */
extern size_t string_length(const char *s, size_t most) {
  size_t n = length_inside(s, most);
  if (CHECKED && most) {
    __CPROVER_assert(s != 0, "{} with a null pointer for a string");
    __CPROVER_assert(!s || __CPROVER_r_ok(s, 1), "{} with a string in freed memory or outside any object");
    __CPROVER_assert(!__CPROVER_r_ok(s, 1) || n == most || __CPROVER_r_ok(s, n + 1), "{} with a string that has no terminator");
  }
  return n;
}

extern void check_string_within(const char *s, size_t most) {
  if (!CHECKED) return;
  /* Neither of these cases needs a scan, so they need no unwinding even if the size is unknown. */
  if (__CPROVER_r_ok(s, 1)) {
    size_t room = __CPROVER_OBJECT_SIZE(s) - __CPROVER_POINTER_OFFSET(s);
    if (most <= room || !s[room - 1]) return;
  }
  string_length(s, most);
}

extern void check_string(const char *s) { check_string_within(s, -1); }

/* What `%.*s` reads. A negative precision counts as none. */
extern void check_printed_string(const char *s, int precision) { check_string_within(s, precision < 0 ? -1 : precision); }

/* Makes `s`, a new object from `__c2smt_bytes`, a string of arbitrary contents that fills it. */
extern char *terminated(char *s, size_t length) {
  s[length] = 0;
  return s;
}

/* The length of a string from outside the program. Linux allows an argument 128 KiB. */
extern size_t any_length(void) {
  size_t length;
  return length & 0x1ffff;
}

/* Decides whether a call fails for a reason outside the program, which `errno` then gives. */
extern _Bool call_fails(void) {
  _Bool failure;
  if (ERRNO_IS_USED && failure) set_any_error();
  return failure;
}

/* 0, or -1 for such a failure. */
extern int call_status(void) { return call_fails() ? -1 : 0; }

/* Where C promises only a sign, or only a value other than zero, the rest of the result is arbitrary. */

extern int any_truth(int holds) {
  unsigned short magnitude;
  return holds ? (sizeof(int) > 2 ? magnitude : magnitude >> 2) + 1 : 0;
}

extern int any_order(int sign) {
  unsigned char magnitude;
  return sign < 0 ? -1 - magnitude : sign > 0 ? magnitude + 1 : 0;
}
