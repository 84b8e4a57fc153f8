/* Floating point to and from text. */
#include "reals.h"

static void printing(void) {
  static const char *const precisions[] = {"", "", ".0", ".1", ".3", ".9", ".17"};
  char format[24] = "%", flags[4], out[64], letter[2] = {"feEgG"[below(5)]};
  int is_long = below(4) == 0;
  long double x = any_real(is_long ? 16383 : 1023);
  if (*letter == 'f' && isfinite(x) && fabsl(x) > 1e12) x = 1 / x;
  /* The sign of a NaN that has been converted is open. */
  if (isnan(x)) x = -INFINITY;
  strcat(format, any_text(flags, sizeof flags, 2, *letter == 'f' ? "-+ 0#" : "-+ 0"));
  strcat(format, below(2) ? "" : "12");
  strcat(strcat(strcat(format, ONE_OF(precisions)), is_long ? "L" : ""), letter);
  memset(out, '#', sizeof out);
  observe(is_long ? snprintf(out, sizeof out, format, x) : snprintf(out, sizeof out, format, (double)x));
  observe_bytes(out);
}

static void reading(void) {
  static const char *const starts[] = {"", "", " -", "0x", "0x1.", "1e", "7e-", "0.", "inf", "-NaN(", "123456789012345678901234567"};
  static const char *const alphabets[] = {"0123456789", "0123456789.", "125e-.", "1fp-)", "3"};
  char text[48] = "", rest[16], *end;
  const char *start = ONE_OF(starts), *alphabet = ONE_OF(alphabets);
  strcat(strcat(text, start), any_text(rest, sizeof rest, below(2) ? 3 : 15, alphabet));
  errno = 0;
  switch (below(3)) {
  case 0: observe_real(strtof(text, &end)); break;
  case 1: observe_real(strtod(text, &end)); break;
  case 2: observe_real(strtold(text, &end)); break;
  }
  observe_place(end, text);
  if (fegetround() == FE_TONEAREST) observe(errno);
}

static void one_case(void) {
  any_rounding();
  printing();
  reading();
  float single;
  double value;
  observe(sscanf("2.5 -1e-3,", "%f%lf", &single, &value));
  observe_real(single + value);
}
