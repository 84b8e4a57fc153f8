/* Output to streams. `printf` and its kin are lowered directly, in lower/formats.rs. */

static void check_output(FILE *file) {
  if (CHECKED) check_stream(file);
}

static int any_count(void) {
  unsigned count;
  return call_fails() ? EOF : count >> 1;
}

int putchar(int c) { return call_fails() ? EOF : (unsigned char)c; }
int fputc(int c, FILE *file) { return check_output(file), putchar(c); }
int putc(int c, FILE *file) { return fputc(c, file); }
int putchar_unlocked(int c) { return putchar(c); }
int putc_unlocked(int c, FILE *file) { return fputc(c, file); }
int puts(const char *s) { return check_string(s), any_count(); }
int fputs(const char *s, FILE *file) { return check_output(file), puts(s); }

void perror(const char *s) {
  if (s) check_string(s);
}

size_t fwrite(const void *start, size_t size, size_t count, FILE *file) {
  size_t written;
  check_output(file);
  if (CHECKED) check_readable(start, bytes_of(count, size));
  if (!size || !count) return 0;
  return !call_fails() ? count : written < count ? written : 0;
}

/* Null stands for all streams. */
int fflush(FILE *file) {
  if (file) check_output(file);
  return call_status();
}
