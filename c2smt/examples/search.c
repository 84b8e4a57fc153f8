#include <assert.h>

int nondet_int(void);

int main(void) {
  int items[4], wanted = nondet_int(), i = 0;
  while (items[i] != wanted && i < 4) i++;
  assert(i == 4 || items[i] == wanted);
}
