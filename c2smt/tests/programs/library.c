/* The models of the C library. */
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pair { long a, b; };

static long long sum(int count, ...) {
  va_list list, again;
  va_start(list, count);
  va_copy(again, list);
  long long total = va_arg(again, int);
  while (count--) total += va_arg(list, int);
  total += va_arg(list, long long);
  total += va_arg(list, struct pair).b;
  total += *va_arg(list, char *);
  va_end(list);
  va_end(again);
  return total;
}

int main(void) {
  char text[16], *end;
  assert(strlen(strcat(strcpy(text, "abc"), "de")) == 5 && !strcmp(text, "abcde") && strcmp("a", "\xff") < 0);
  assert(strchr(text, 'c') == text + 2 && !strchr(text, 'z') && strrchr(text, 0) == text + 5 && strstr(text, "cd"));
  assert(!strncmp(text, "abX", 2) && strspn(text, "ba") == 2 && strcspn(text, "ed") == 3 && !strcasecmp(text, "ABcde"));
  memmove(text + 1, text, 4);
  memset(text, '-', 1);
  assert(!memcmp(text, "-abcd", 6) && memchr(text, 'b', 5) == text + 2);
  strncpy(text, "x", 3);
  assert(text[2] == 0 && text[3] == 'c' && !strcmp(strncat(text, "yz", 1), "xy"));

  char *line = strdup(",a,,b");
  assert(*strtok(line, ",") == 'a' && *strtok(0, ",") == 'b' && !strtok(0, ","));
  free(line);

  assert(isalpha('q') && !isalpha('[') && isspace('\n') && ispunct('~') && !isprint(127) && toupper('a') == 'A');
  assert(abs(-3) == 3 && atoi(" -42x") == -42 && strtol("0x1F!", &end, 0) == 31 && *end == '!');
  assert(strtoll("-99999999999999999999", 0, 10) == LLONG_MIN && errno == ERANGE);
  assert(sum(2, 1, (char)2, 1ll << 40, (struct pair){0, 4}, "\x08") == (1ll << 40) + 16);
  assert(rand() >= 0);
  printf("%s %f\n", text, 0.5);
  return 0;
}
