#include "cases.h"

static void one_case(void) {
  static const char *const directives[] = {"%d",  "%i",     "%u",      "%x",      "%o",   "%2d", "%hhd", "%hx", "%ld",
                                           "%llu", "%s",    "%3s",     "%c",      "%n",   "%*d", "%*s",  " ",   ",",
                                           "%%",   "%[0-7]", "%[^,- ]", "%2[]a-]", " %c"};
  static const char *const alphabets[] = {"0123456789 ,", "18 -+,a%]", "97f ", "9", "01 "};
  char format[32] = "", text[24];
  _Alignas(8) char targets[3][24];
  for (int i = 0; i < 3; i++) strcat(format, ONE_OF(directives));
  any_text(text, sizeof text, 23, ONE_OF(alphabets));
  if (!below(8)) memcpy(text, "0x1", 3), text[23] = 0;
  /* glibc's versions differ on a `0x` that no digit follows. */
  if (text[1] == 'x' && strstr(format, "%2d")) return;
  memset(targets, '#', sizeof targets);
  observe(sscanf(text, format, targets[0], targets[1], targets[2]));
  observe_bytes(targets);
}
