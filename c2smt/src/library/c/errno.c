/* `errno`. */

int errno;

int *__errno_location(void) { return &errno; }

extern int set_error(int code) {
  errno = code;
  return -1;
}

extern void set_any_error(void) {
  unsigned char code;
  errno = code >= 1 && code <= LAST_ERROR ? code : 1;
}

/* Follows a call of a library function that has no model: C lets any of them set `errno`, but never to zero. */
extern void may_set_error(void) {
  _Bool sets_errno;
  if (ERRNO_IS_USED && sets_errno) set_any_error();
}

/* Follows an allocation that may fail. */
extern void note_allocation(void *new) {
  if (ERRNO_IS_USED && !new) errno = ENOMEM;
}

/* The text depends on the locale. */
char *strerror(int code) {
  unsigned char length;
  char *text = terminated(__c2smt_bytes((length & 63) + 2, "strerror()"), (length & 63) + 1);
  if (!*text) *text = '?';
  return text;
}
