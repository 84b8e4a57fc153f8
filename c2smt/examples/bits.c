#include <assert.h>

unsigned char nondet_byte(void);

int main(void) {
  unsigned char byte = nondet_byte();
  int ones = 0;
  for (unsigned rest = byte; rest; rest &= rest - 1) ones++;
  assert(ones == __builtin_popcount(byte));
}
