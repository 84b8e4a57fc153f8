/* Integer types, promotions, conversions, literals and operators. */
#include <assert.h>

enum colour { RED, GREEN = 5, BLUE };
enum sign { MINUS = -1 };
enum __attribute__((packed)) tiny { ONE = 1 };
struct bits { unsigned a : 3; signed b : 3; _Bool c : 1; unsigned d : 32; unsigned long long e : 40; };

int main(void) {
  unsigned char small = 200;
  signed char negative = small;
  assert(small + small == 400 && negative == -56 && (char)255 == -1);
  assert(!(-1 < 1u) && -1ll < 1u && -1 < (unsigned short)1 && (-1l < 1u) == (sizeof(long) > 4));
  assert(-7 / 2 == -3 && -7 % 2 == -1 && 7 % -2 == 1 && -7 >> 1 == -4 && -7u >> 31 == 1);
  assert(sizeof(1 << 1ll) == 4 && sizeof(small + small) == 4 && sizeof(1 ? small : small) == 4);
  assert(sizeof 2147483647 == 4 && sizeof 2147483648 == 8 && sizeof 0x80000000 == 4 && -0x80000000 > 0);
  assert(010 == 8 && 0b101 == 5 && 'a' == 97 && '\377' == -1 && '\x41' == 'A' && 'ab' == 0x6162 && L'\xff' == 255);

  _Bool flag = 256;
  flag += 2;
  assert(flag == 1 && !--flag && --flag);
  small += 100;
  small <<= 3;
  assert(small == 96 && small++ == 96 && ++small == 98 && (small /= -2) == 207);

  enum colour colour = BLUE;
  assert(colour == 6 && colour - 7 > 0 && BLUE - 7 < 0 && (enum sign)-1 < 0 && sizeof(enum tiny) == 1);

  struct bits bits = {9, 4, 2, -1, 1ull << 39};
  assert(bits.a == 1 && bits.b == -4 && bits.c == 1 && bits.a - 2 < 0 && bits.d > 0 && bits.e >> 39 == 1);
  assert((bits.a = 15) == 7 && bits.a++ == 7 && bits.a == 0 && --bits.b == 3 && (unsigned)bits.a - 1 > 0);

  int most = 2147483647;
  assert(most + 1 < 0 && (int)2.9 == 2);
  return 0;
}
