#include <assert.h>

int nondet_int(void);

int main(void) {
  int x = nondet_int();
  int size = x < 0 ? -x : x;
  assert(size >= 0);
}
