// As in GCC, the value of a bit-field has a type of the field's own width.
#include <assert.h>
#include <stdarg.h>

struct wide {
  unsigned long long u : 40, v : 48, all : 64, word : 32;
  long long s : 40;
  unsigned byte : 8, few : 3;
  _Bool flag : 1;
};

static long long unnamed(int count, ...) {
  va_list list;
  va_start(list, count);
  long long value = va_arg(list, long long);
  va_end(list);
  return value;
}

int main(void) {
  const unsigned long long most = 0xffffffffff;
  struct wide w = {most, 1, most, 1, -2};
  assert(w.u + 1 == 0 && w.u << 8 == most - 255 && -w.u == 1 && ~w.u == 0 && w.u * w.u == 1 && w.u == -1);
  assert(w.u + 1ull == most + 1 && w.u + w.v == most + 1 && w.all + 1 == most + 1 && (long long)w.u + 1 == most + 1);
  assert(w.s + 0u == -2 && w.s < 0u && w.s + w.u == most - 2 && w.s >> 1 == -1 && w.word - 2 == 0xffffffff);
  assert((w.flag ? w.u : -1) == most && (w.u ?: 0) + 1 == 0 && (0, w.u) + 1 == 0 && sizeof(w.u + 1) == 8);
  assert(unnamed(1, w.s) == -2 && unnamed(1, w.u - 1) == most - 1);
  int table[2] = {5, 6};
  assert(table[w.u + 2] == 6 && *(table + 2 + w.s) == 5);
  unsigned long long sum;
  assert(!__builtin_add_overflow(w.u + 0, 1, &sum) && sum == most + 1);
  switch (w.u + 1) {
  case 0: break;
  default: assert(0);
  }
  assert((w.u /= -1) == 1 && (w.u -= 2) == most && ++w.u == 0);

  assert(_Generic(w.few, unsigned: 0, int: 0, unsigned char: 0, default: 1) && _Generic(+w.few, int: 1));
  assert(_Generic(w.byte, unsigned char: 1) && _Generic(w.word, unsigned: 1) && _Generic(w.flag, _Bool: 1));
  assert(_Generic(w.u + 1, unsigned long: 0, unsigned long long: 0, default: 1));
  __auto_type byte = (0, w.byte);
  assert(sizeof byte == 1 && --byte == 255);
  return 0;
}
