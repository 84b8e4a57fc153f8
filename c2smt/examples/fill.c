#include <assert.h>
unsigned nondet_unsigned(void);
char buffer[100000];

int main(void) {
  unsigned n = nondet_unsigned(), j = nondet_unsigned();
  __CPROVER_assume(n <= sizeof buffer && j < n);
  for (unsigned i = 0; i < n; i++) buffer[i] = 1;
  assert(buffer[j] == 1);
}
