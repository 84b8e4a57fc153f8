/* `argv` and `envp`: `count` strings, and then a null pointer. The first strings are objects of their own. The slots
   of the others hold all ones, and symex/arguments.rs turns each into a string when it is read. */

static void set(char **vector, size_t count, size_t i, char *s, size_t length) {
  if (i < count) vector[i] = terminated(s, length);
}

static char **new_vector(char **vector, size_t count) {
  size_t length = any_length();
  memset(vector, -1, count * sizeof *vector);
  vector[count] = 0;
  __c2smt_strings(vector, terminated(__c2smt_bytes(length + 1, "later strings"), length));
  return vector;
}

extern char **argument_vector(size_t count) {
  char **argv = new_vector(__c2smt_bytes((count + 1) * sizeof *argv, "argv"), count);
  size_t n;
  n = any_length(), set(argv, count, 0, __c2smt_bytes(n + 1, "argv[0]"), n);
  n = any_length(), set(argv, count, 1, __c2smt_bytes(n + 1, "argv[1]"), n);
  n = any_length(), set(argv, count, 2, __c2smt_bytes(n + 1, "argv[2]"), n);
  n = any_length(), set(argv, count, 3, __c2smt_bytes(n + 1, "argv[3]"), n);
  n = any_length(), set(argv, count, 4, __c2smt_bytes(n + 1, "argv[4]"), n);
  n = any_length(), set(argv, count, 5, __c2smt_bytes(n + 1, "argv[5]"), n);
  return argv;
}

extern char **environment_vector(void) {
  size_t count = any_length();
  return new_vector(__c2smt_bytes((count + 1) * sizeof(char *), "envp"), count);
}
