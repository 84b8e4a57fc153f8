#include "cases.h"

#define PRINT(value) \
  observe(stars == 2   ? snprintf(out, room, format, first, second, value, &count) \
          : stars == 1 ? snprintf(out, room, format, first, value, &count) \
                       : snprintf(out, room, format, value, &count))

static void one_case(void) {
  static const char *const widths[] = {"", "", "1", "5", "24", "*"}, *const precisions[] = {"", "", ".", ".1", ".6", ".*"};
  static const char *const lengths[] = {"", "", "hh", "h", "l", "ll", "z", "j", "t"};
  char format[32] = "<%", flags[4], text[8], out[32], letter[2] = {"diuoxXcs"[below(8)]};
  int is_number = *letter != 'c' && *letter != 's';
  const char *width = ONE_OF(widths), *precision = ONE_OF(precisions), *length = ONE_OF(lengths);
  any_text(flags, sizeof flags, 3, !is_number ? "-" : strchr("diu", *letter) ? "-+ 0" : "-0#");
  strcat(strcat(format, flags), width);
  if (*letter == 'c') precision = "";
  if (!is_number) length = "";
  strcat(strcat(strcat(strcat(format, precision), length), letter), "%%>%n");

  int stars = (*width == '*') + !strcmp(precision, ".*"), count = 0;
  int first = (int)below(15) - 5, second = (int)below(9) - 2;
  size_t room = below(2) ? sizeof out : below(8);
  unsigned long long number = any_number();
  any_text(text, sizeof text, 7, "ab%");
  memset(out, '#', sizeof out);
  if (*letter == 's') PRINT(text);
  else if (*length && *length != 'h') PRINT(number);
  else PRINT((int)number);
  observe_bytes(out);
  observe(count);

  char *made;
  observe(asprintf(&made, "%s=%d %p", text, (short)number, (void *)(size_t)(number & 0xff0)));
  observe(sprintf(out, "[%s]", made));
  observe_bytes(out);
  free(made);
}
