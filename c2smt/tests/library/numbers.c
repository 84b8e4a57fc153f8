#include "cases.h"
#include <ctype.h>
#include <inttypes.h>

static int ascending(const void *a, const void *b) { return *(const short *)a - *(const short *)b; }

static void conversions(void) {
  static const char *const alphabets[] = {" +-0x19fz", "0123456789", "-0x7f", "9"};
  static const int bases[] = {0, 0, 2, 8, 10, 10, 16, 36};
  char text[24], *end;
  any_text(text, sizeof text, 23, ONE_OF(alphabets));
  int base = ONE_OF(bases);
  errno = 0;
  switch (below(4)) {
  case 0: observe(strtol(text, &end, base)); break;
  case 1: observe(strtoul(text, &end, base)); break;
  case 2: observe(strtoimax(text, &end, base)); break;
  case 3: observe(strtoull(text, &end, base)); break;
  }
  observe_place(end, text);
  observe(errno);
}

static void characters(void) {
  int c = (int)below(257) - 1;
  observe(!isalnum(c) + 2 * !isalpha(c) + 4 * !isblank(c) + 8 * !iscntrl(c) + 16 * !isdigit(c) + 32 * !isgraph(c));
  observe(!islower(c) + 2 * !isprint(c) + 4 * !ispunct(c) + 8 * !isspace(c) + 16 * !isupper(c) + 32 * !isxdigit(c));
  observe(tolower(c) * 1000 + toupper(c));
  observe((*__ctype_b_loc())[c]);
  observe((*__ctype_tolower_loc())[c] * 1000 + (*__ctype_toupper_loc())[c]);
}

static void one_case(void) {
  conversions();
  characters();
  long long a = any_number(), b = any_number();
  if ((int)b > 0 || (int)b < -1) {
    div_t small = div(a, b);
    lldiv_t large = lldiv(a, b);
    observe(small.quot);
    observe(small.rem);
    observe(large.quot);
    observe(large.rem);
  }
  observe(llabs(a / 2) + abs((short)b));

  short values[5], key = below(4) * 8 + below(5);
  size_t count = below(6);
  for (int i = 0; i < 5; i++) values[i] = below(4) * 8 + i;
  qsort(values, count, sizeof *values, ascending);
  observe_bytes(values);
  observe_place(bsearch(&key, values, count, sizeof *values, ascending), values);
}
