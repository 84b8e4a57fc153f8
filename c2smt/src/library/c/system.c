/* Calls of the system: files by name and by descriptor, and the clock. Each may fail, and then sets `errno`. */

static int on_path(const char *path) { return check_string(path), call_status(); }

int remove(const char *path) { return on_path(path); }
int unlink(const char *path) { return on_path(path); }
int rmdir(const char *path) { return on_path(path); }
int chdir(const char *path) { return on_path(path); }
int mkdir(const char *path, unsigned mode) { return on_path(path); }
int chmod(const char *path, unsigned mode) { return on_path(path); }
int access(const char *path, int mode) { return on_path(path); }
int rename(const char *from, const char *to) { return check_string(from), on_path(to); }

int system(const char *command) {
  unsigned short status;
  return command && on_path(command) ? -1 : status;
}

static int new_descriptor(void) {
  unsigned descriptor;
  return descriptor >> 1;
}

static int on_descriptor(int descriptor) { return descriptor < 0 ? set_error(EBADF) : call_status(); }

int open(const char *path, int flags, ...) { return on_path(path) ? -1 : new_descriptor(); }
int creat(const char *path, unsigned mode) { return open(path, 0); }
int dup(int descriptor) { return on_descriptor(descriptor) ? -1 : new_descriptor(); }
int close(int descriptor) { return on_descriptor(descriptor); }
int fsync(int descriptor) { return on_descriptor(descriptor); }

int pipe(int *ends) {
  if (call_fails()) return -1;
  ends[0] = new_descriptor(), ends[1] = new_descriptor();
  __CPROVER_assume(ends[0] != ends[1]);
  return 0;
}

/* How many of `n` bytes a call moves, or -1. */
static ssize_t transfer(int descriptor, size_t n) {
  size_t count;
  __CPROVER_assume(count <= n && count <= -1UL >> 1);
  return on_descriptor(descriptor) ? -1 : count;
}

ssize_t read(int descriptor, void *to, size_t n) {
  check_writable(to, n);
  ssize_t count = transfer(descriptor, n);
  if (count > 0) make_arbitrary(to, count);
  return count;
}

ssize_t write(int descriptor, const void *from, size_t n) { return check_readable(from, n), transfer(descriptor, n); }
ssize_t pread(int descriptor, void *to, size_t n, long offset) { return read(descriptor, to, n); }
ssize_t pwrite(int descriptor, const void *from, size_t n, long offset) { return write(descriptor, from, n); }
ssize_t send(int descriptor, const void *from, size_t n, int flags) { return write(descriptor, from, n); }
ssize_t getrandom(void *to, size_t n, unsigned flags) { return read(0, to, n); }

/* With MSG_TRUNC, the result is the length of the whole datagram. */
ssize_t recv(int descriptor, void *to, size_t n, int flags) {
  enum { MSG_TRUNC = 0x20 };
  ssize_t count = read(descriptor, to, n);
  return flags & MSG_TRUNC && count == n ? count + any_length() : count;
}

char *getcwd(char *to, size_t size) {
  size_t length = any_length() + 1;
  if (to) check_writable(to, size);
  if ((to || size) && length >= size) return set_error(size ? ERANGE : EINVAL), (char *)0;
  if (call_fails() || (!to && !(to = malloc(size ? size : length + 1)))) return 0;
  make_arbitrary(to, length);
  to[length] = 0;
  return to;
}

long time(long *result) {
  long seconds;
  if (result) *result = seconds;
  return seconds;
}

/* A `timeval` or a `timespec`: seconds, and parts of a second. */
static void draw_time(long *fields, long parts_in_second) {
  long seconds, parts;
  __CPROVER_assume(seconds >= 0 && parts >= 0 && parts < parts_in_second);
  fields[0] = seconds, fields[1] = parts;
}

int gettimeofday(void *now, void *zone) {
  if (now) draw_time(now, 1000000);
  if (zone) make_arbitrary(zone, 2 * sizeof(int));
  return 0;
}

int clock_gettime(int clock, void *now) { return call_fails() ? -1 : (draw_time(now, 1000000000), 0); }
