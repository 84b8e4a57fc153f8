/* The tables that glibc's macros index in a file that was preprocessed elsewhere. */

/* Its bits are in little-endian order. */
const unsigned short **__ctype_b_loc(void) {
  enum { U = 0x100, L = 0x200, A = 0x400, D = 0x800, X = 0x1000, S = 0x2000, P = 0x4000, G = 0x8000 };
  enum { BLANK = 1, CONTROL = 2, MARK = P | G | 4, ALNUM = P | G | 8, O = 128 };
  static const unsigned short table[384] = {
      [O ... O + 31] = CONTROL, [O + '\t'] = CONTROL | S | BLANK, [O + '\n' ... O + '\r'] = CONTROL | S,
      [O + ' '] = S | P | BLANK, [O + '!' ... O + '~'] = MARK, [O + '0' ... O + '9'] = ALNUM | D | X,
      [O + 'A' ... O + 'F'] = ALNUM | A | U | X, [O + 'G' ... O + 'Z'] = ALNUM | A | U,
      [O + 'a' ... O + 'f'] = ALNUM | A | L | X, [O + 'g' ... O + 'z'] = ALNUM | A | L, [O + 127] = CONTROL};
  static const unsigned short *middle = table + O;
  return &middle;
}

/* An index is EOF or any `char`. A negative `char` maps as its unsigned value does. */
static const int *unrolled_table(int *table, _Bool is_upper) {
  for (int c = -128; c < 256; c++) {
    int code = c < EOF ? c + 256 : c;
    table[c + 128] = is_upper ? toupper(code) : tolower(code);
  }
  return table + 128;
}

const int **__ctype_tolower_loc(void) {
  static int table[384];
  static const int *middle;
  if (!middle) middle = unrolled_table(table, 0);
  return &middle;
}

const int **__ctype_toupper_loc(void) {
  static int table[384];
  static const int *middle;
  if (!middle) middle = unrolled_table(table, 1);
  return &middle;
}
