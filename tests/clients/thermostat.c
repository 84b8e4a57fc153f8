/* Four readings are clamped and logged, and any one is read back. Safe with -DCEILING=30, unsafe with 29. */
#include <assert.h>

int nondet_int(void);

int main(void) {
  int history[4];
  for (int hour = 0; hour < 4; hour++) {
    int reading = nondet_int();
    history[hour] = reading < 5 ? 5 : reading > 30 ? 30 : reading;
  }
  int logged = history[nondet_int() & 3];
  assert(logged <= CEILING);
}
