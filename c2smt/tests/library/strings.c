#include "cases.h"
#include <strings.h>

static void searches(const char *a, const char *b, int c, size_t n) {
  observe(strlen(a));
  observe(strnlen(a, n));
  observe(strspn(a, b));
  observe(strcspn(a, b));
  observe_sign(strcmp(a, b));
  observe_sign(strcoll(a, b));
  observe_sign(strncmp(a, b, n));
  observe_sign(strcasecmp(a, b));
  observe_sign(strncasecmp(a, b, n));
  observe_sign(memcmp(a, b, n));
  observe_place(strchr(a, c), a);
  observe_place(strrchr(a, c), a);
  observe_place(strchrnul(a, c), a);
  observe_place(index(a, c), a);
  observe_place(rindex(a, c), a);
  observe_place(strpbrk(a, b), a);
  observe_place(strstr(a, b), a);
  observe_place(strcasestr(a, b), a);
  observe_place(memchr(a, c, n), a);
  observe_place(memrchr(a, c, n), a);
  observe_place(rawmemchr(a, 0), a);
  observe_place(memmem(a, n, b, strlen(b)), a);
}

static void copies(const char *a, const char *b, int c, size_t n) {
  char to[16];
  for (int i = 0; i < 11; i++) {
    any_text(to, sizeof to, 6, "xy");
    switch (i) {
    case 0: observe_place(strcpy(to, a), to); break;
    case 1: observe_place(stpcpy(to, a), to); break;
    case 2: observe_place(strncpy(to, a, n), to); break;
    case 3: observe_place(stpncpy(to, a, n), to); break;
    case 4: observe_place(strcat(to, a), to); break;
    case 5: observe_place(strncat(to, a, n), to); break;
    case 6: observe_place(memccpy(to, a, c, n), to); break;
    case 7: observe_place(mempcpy(to, a, n), to); break;
    case 8: observe(strxfrm(to, a, sizeof to)); break;
    case 9: swab(a, to, n & ~1); break;
    case 10: bcopy(to, to + 2, n), bzero(to, n / 2); break;
    }
    observe_bytes(to);
  }
  char *copy = strdup(a), *part = strndup(a, n);
  observe(digest(copy, strlen(copy) + 1) + digest(part, strlen(part) + 1));
  free(copy), free(part);
}

static void tokens(const char *a, const char *separators) {
  char first[8], second[8], third[8], *state, *rest = third;
  memcpy(first, a, 8), memcpy(second, a, 8), memcpy(third, a, 8);
  for (int i = 0; i < 4; i++) {
    observe_place(strtok(i ? 0 : first, separators), first);
    observe_place(strtok_r(i ? 0 : second, separators, &state), second);
    observe_place(strsep(&rest, separators), third);
  }
  observe_bytes(first);
  observe_bytes(second);
  observe_bytes(third);
}

static void one_case(void) {
  char a[8], b[8];
  any_text(a, sizeof a, 7, "aabB,\xe9");
  any_text(b, sizeof b, 2, "abA,\xe9");
  int c = "ab\xe9z"[below(5)];
  size_t n = below(9);
  searches(a, b, c, n);
  copies(a, b, c, n);
  tokens(a, b);
}
