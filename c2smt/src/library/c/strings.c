/* The functions on strings that have no wide twin of the same form. */

char *stpcpy(char *to, const char *from) { return str_append(to, 0, from); }
char *stpncpy(char *to, const char *from, size_t n) { return str_copy_padded(to, from, n); }
char *strndup(const char *s, size_t most) { return str_duplicate(s, most); }
char *index(const char *s, int c) { return strchr(s, c); }
char *rindex(const char *s, int c) { return strrchr(s, c); }
char *strtok_r(char *s, const char *separators, char **rest) { return str_token(s, separators, rest); }

char *strtok(char *s, const char *separators) {
  static char *rest;
  return str_token(s, separators, &rest);
}

char *strsep(char **rest, const char *separators) {
  char *field = *rest;
  if (!field) return 0;
  char *end = field + strcspn(field, separators);
  *rest = *end ? end + 1 : 0;
  if (*end) *end = 0;
  return field;
}

char *strcasestr(const char *text, const char *part) {
  for (size_t n = strlen(part);; text++) {
    if (!str_compare_letters(text, part, n)) return (char *)text;
    if (!*text) return 0;
  }
}
