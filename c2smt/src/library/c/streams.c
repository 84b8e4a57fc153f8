/* The state of a stream. What a file holds is not kept: each read gives anything, and each call may fail. */

struct stream {
  _Bool is_closed, is_at_end, has_error, is_read_only, has_pushed;
  unsigned char pushed;
  /* Makes a size that tells our streams from the `FILE`s that a harness makes up. */
  char padding[241];
};

static FILE standard_input = {.is_read_only = 1}, standard_output, standard_error;

FILE *stdin = &standard_input;
FILE *stdout = &standard_output;
FILE *stderr = &standard_error;

extern FILE *standard_stream(int descriptor) { return descriptor ? stdout : stdin; }

/* A stream from elsewhere is open, and its flags are arbitrary. */
static FILE *state(FILE *file) {
  if (__CPROVER_OBJECT_SIZE(file) == sizeof *file && __CPROVER_w_ok(file, sizeof *file)) return file;
  FILE *other = __c2smt_bytes(sizeof *file, "stream");
  other->is_closed = other->has_pushed = 0;
  return other;
}

extern void check_stream(FILE *file) {
  if (!CHECKED) return;
  __CPROVER_assert(file != 0, "{} with a null stream");
  __CPROVER_assert(!file || __CPROVER_r_ok(file, 1), "{} with a pointer that is no stream");
  __CPROVER_assert(!state(file)->is_closed, "{} with a stream that is closed");
}

static FILE *used(FILE *file) {
  check_stream(file);
  return state(file);
}

/* Opens `file`, or a new stream if that is null. */
extern FILE *open_stream(FILE *file, const char *mode) {
  check_string(mode);
  if (call_fails()) return 0;
  if (!file) file = __c2smt_bytes(sizeof *file, "stream");
  *state(file) = (FILE){.is_read_only = mode[0] == 'r' && (!mode[1] || (mode[1] == 'b' && !mode[2]))};
  return file;
}

int fclose(FILE *file) {
  used(file)->is_closed = 1;
  return call_status();
}

/* A read that comes short has met the end of the file, or an error. */
extern void come_short(FILE *file) {
  if (call_fails()) state(file)->has_error = 1;
  else state(file)->is_at_end = 1;
}

extern void after_scan(FILE *file, _Bool has_ended) {
  _Bool reaches_end;
  state(file)->has_pushed = 0;
  if (has_ended || reaches_end) come_short(file);
}

/* The character that `ungetc` put back, or EOF. */
extern int take_pushed(FILE *file) {
  FILE *own = used(file);
  if (!own->has_pushed) return EOF;
  own->has_pushed = 0;
  return own->pushed;
}

int ungetc(int c, FILE *file) {
  FILE *own = used(file);
  if (c == EOF) return EOF;
  if (own->has_pushed) __c2smt_refuse("{} of a second character is not supported");
  own->has_pushed = 1, own->is_at_end = 0;
  return own->pushed = c;
}

extern int seek_stream(FILE *file) {
  FILE *own = used(file);
  if (call_fails()) return -1;
  own->has_pushed = own->is_at_end = 0;
  return 0;
}

int feof(FILE *file) { return any_truth(used(file)->is_at_end); }

/* Output keeps no state, so that it costs nothing. Any write may have failed. */
int ferror(FILE *file) {
  FILE *own = used(file);
  _Bool write_failed;
  return any_truth(own->has_error || (write_failed && !own->is_read_only));
}

void clearerr(FILE *file) {
  FILE *own = used(file);
  own->is_at_end = own->has_error = 0;
}

int fileno(FILE *file) {
  unsigned short descriptor;
  check_stream(file);
  return file == &standard_input ? 0 : file == &standard_output ? 1 : file == &standard_error ? 2 : descriptor >> 1;
}
