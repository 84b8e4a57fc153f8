/* Opening streams, reading them, and moving in them. */

FILE *fopen(const char *path, const char *mode) { return check_string(path), open_stream(0, mode); }
FILE *fopen64(const char *path, const char *mode) { return fopen(path, mode); }
FILE *fdopen(int descriptor, const char *mode) { return open_stream(0, mode); }
FILE *popen(const char *command, const char *mode) { return fopen(command, mode); }
FILE *tmpfile(void) { return open_stream(0, "w+"); }

int pclose(FILE *file) {
  unsigned short status;
  return fclose(file) ? -1 : status;
}

/* The stream is closed even if the new file cannot be opened. */
FILE *freopen(const char *path, const char *mode, FILE *file) {
  if (path) check_string(path);
  fclose(file);
  return open_stream(file, mode);
}

int fgetc(FILE *file) {
  int c = take_pushed(file);
  if (c != EOF) return c;
  c = __c2smt_result();
  __CPROVER_assume(c >= EOF && c <= 255);
  if (c == EOF) come_short(file);
  return c;
}

int getc(FILE *file) { return fgetc(file); }
int getchar(void) { return fgetc(standard_stream(0)); }
int getc_unlocked(FILE *file) { return fgetc(file); }
int getchar_unlocked(void) { return getchar(); }

/* Stores `length` bytes, of which the first is `pushed` unless that is EOF. */
static void store_input(char *to, size_t length, int pushed) {
  make_arbitrary(to, length);
  if (length && pushed != EOF) *to = pushed;
}

size_t fread(void *to, size_t size, size_t count, FILE *file) {
  size_t total = bytes_of(count, size), elements;
  check_writable(to, total);
  if (!total) return check_stream(file), 0;
  int pushed = take_pushed(file);
  __CPROVER_assume(elements <= count && (pushed == EOF || size > 1 || elements));
  /* An element that is read in part is indeterminate. */
  store_input(to, (elements + (size > 1 && elements < count)) * size, pushed);
  if (elements < count) come_short(file);
  return elements;
}

/* Stores a line of `length` bytes and a terminator. One that is not full ends with `last`, or with the file. */
static void store_line(char *to, size_t length, _Bool is_full, int last, int pushed, FILE *file) {
  store_input(to, length + 1, pushed);
  if (!__CPROVER_w_ok(to, length + 1)) return;
  to[length] = 0;
  if (!is_full && to[length - 1] != (char)last) come_short(file);
}

char *fgets(char *to, int size, FILE *file) {
  if (size <= 0) return check_stream(file), (char *)0;
  check_writable(to, size);
  if (size == 1) return check_stream(file), *to = 0, to;
  int pushed = take_pushed(file);
  unsigned length;
  __CPROVER_assume(length < size && (length || pushed == EOF));
  if (!length) return come_short(file), (char *)0;
  store_line(to, length, length == size - 1, '\n', pushed, file);
  return to;
}

char *gets(char *to) {
  FILE *file = standard_stream(0);
  size_t length;
  __CPROVER_assume(length < -1UL >> 1);
  _Bool ends;
  take_pushed(file);
  if (ends) return come_short(file), (char *)0;
  store_line(to, length, 1, '\n', EOF, file);
  return to;
}

/* The buffer is allocated even if nothing is read. */
ssize_t getdelim(char **line, size_t *size, int last, FILE *file) {
  int pushed = take_pushed(file);
  if (!line || !size) return set_error(EINVAL);
  if (*line) check_writable(*line, *size);
  size_t length = any_length(), room = length + 1 + any_length();
  __CPROVER_assume(length || pushed == EOF);
  if (!*line || *size <= length) {
    char *larger = malloc(room);
    if (!larger) return set_error(ENOMEM);
    free(*line);
    *line = larger, *size = room;
  }
  if (!length) return come_short(file), -1;
  store_line(*line, length, 0, last, pushed, file);
  return length;
}

ssize_t getline(char **line, size_t *size, FILE *file) { return getdelim(line, size, '\n', file); }

int fseek(FILE *file, long offset, int origin) { return seek_stream(file); }
int fseeko(FILE *file, long offset, int origin) { return seek_stream(file); }
void rewind(FILE *file) { seek_stream(file), clearerr(file); }

long ftell(FILE *file) {
  unsigned long position;
  check_stream(file);
  return call_fails() ? -1 : position >> 1;
}

long ftello(FILE *file) { return ftell(file); }

/* An `fpos_t` is an offset and a state of 8 bytes. */
int fgetpos(FILE *file, void *position) {
  check_stream(file);
  make_arbitrary(position, sizeof(long) + 8);
  return call_status();
}

int fsetpos(FILE *file, const void *position) { return check_readable(position, sizeof(long) + 8), seek_stream(file); }

/* From then on the buffer belongs to the library. */
int setvbuf(FILE *file, char *buffer, int mode, size_t size) {
  check_stream(file);
  if (buffer) make_arbitrary(buffer, size);
  return call_status();
}

void setbuf(FILE *file, char *buffer) { setvbuf(file, buffer, 0, 8192); }
