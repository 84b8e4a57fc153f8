#include "cases.h"
#include <wchar.h>
#include <wctype.h>

static void any_wide(wchar_t *text, unsigned size, unsigned most) {
  static const wchar_t alphabet[] = L"aabB,\x1f600";
  for (unsigned i = 0; i < size; i++) text[i] = alphabet[below(6)];
  text[below(most + 1)] = 0;
}

static void one_case(void) {
  wchar_t a[6], b[6], to[12], *state, c = L"ab\x1f600"[below(4)];
  any_wide(a, 6, 5), any_wide(b, 6, 2);
  size_t n = below(7);
  observe(wcslen(a) + 8 * wcsnlen(a, n) + 64 * wcsspn(a, b) + 512 * wcscspn(a, b));
  observe_sign(wcscmp(a, b));
  observe_sign(wcsncmp(a, b, n));
  observe_sign(wcscasecmp(a, b));
  observe_sign(wmemcmp(a, b, n));
  observe_place(wcschr(a, c), a);
  observe_place(wcsrchr(a, c), a);
  observe_place(wcsstr(a, b), a);
  observe_place(wcspbrk(a, b), a);
  observe_place(wmemchr(a, c, n), a);
  for (int i = 0; i < 8; i++) {
    any_wide(to, 12, 5);
    switch (i) {
    case 0: observe_place(wcscpy(to, a), to); break;
    case 1: observe_place(wcpncpy(to, a, n), to); break;
    case 2: observe_place(wcscat(to, a), to); break;
    case 3: observe_place(wcsncat(to, a, n), to); break;
    case 4: observe_place(wmemcpy(to, a, n), to); break;
    case 5: observe_place(wmemmove(to + 1, to, n), to); break;
    case 6: observe_place(wmemset(to, c, n), to); break;
    case 7: observe_place(wcstok(to, b, &state), to); break;
    }
    observe_bytes(to);
  }

  char text[8], back[8] = "";
  any_text(text, sizeof text, 7, " -0x19f");
  observe(mbstowcs(to, text, 12));
  observe(wcstombs(back, to, n));
  observe_bytes(back);
  observe(wcstol(to, &state, 0));
  observe_place(state, to);
  wint_t letter = below(128);
  observe(!iswalpha(letter) + 2 * !iswspace(letter) + 4 * !iswdigit(letter) + 8 * !iswpunct(letter));
  observe(towupper(letter) + 256 * towlower(letter));
}
