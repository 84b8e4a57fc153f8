/* Environment variables. Each is unset or holds any string, and stays so until the program changes it. */

/* The latest names are remembered. One that is forgotten is arbitrary again. */
enum { REMEMBERED = 16 };

static struct variable {
  char *name, *value;
} variables[REMEMBERED];
static unsigned count;

static _Bool unrolled_equal(const char *a, const char *b) {
  for (; *a; a++, b++)
    if (*a != *b) return 0;
  return !*b;
}

static char *copy_of(const char *s) {
  size_t length = string_length(s, -1);
  return terminated(memcpy(__c2smt_bytes(length + 1, "environment"), s, length), length);
}

static struct variable *unrolled_find(const char *name) {
  char *copy = copy_of(name);
  for (unsigned i = 0; i < REMEMBERED; i++)
    if (variables[i].name && unrolled_equal(copy, variables[i].name)) return &variables[i];
  size_t length = any_length();
  _Bool is_set;
  char *value = is_set ? terminated(__c2smt_bytes(length + 1, "getenv()"), length) : 0;
  struct variable *variable = &variables[count++ % REMEMBERED];
  variable->name = copy, variable->value = value;
  return variable;
}

char *getenv(const char *name) { return unrolled_find(name)->value; }
char *secure_getenv(const char *name) { return getenv(name); }

static _Bool unrolled_is_name(const char *name) {
  if (!name || !*name) return 0;
  for (; *name; name++)
    if (*name == '=') return 0;
  return 1;
}

int setenv(const char *name, const char *value, int overwrites) {
  if (!unrolled_is_name(name)) return set_error(EINVAL);
  struct variable *variable = unrolled_find(name);
  if (overwrites || !variable->value) variable->value = copy_of(value);
  return 0;
}

int unsetenv(const char *name) {
  if (!unrolled_is_name(name)) return set_error(EINVAL);
  unrolled_find(name)->value = 0;
  return 0;
}
