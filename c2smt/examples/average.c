#include <assert.h>

unsigned nondet_unsigned(void);

unsigned average(unsigned a, unsigned b) {
  return (a + b) / 2;
}

int main(void) {
  unsigned low = nondet_unsigned();
  unsigned high = nondet_unsigned();
  if (low <= high) {
    unsigned middle = average(low, high);
    assert(low <= middle);
  }
}
