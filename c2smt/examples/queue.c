#include <assert.h>
int nondet_request(void), nondet_worker(void);

int main(void) {
  unsigned received = 0, served = 0, waiting = 0;
  while (1) {
    if (nondet_request() && waiting < 8) received++, waiting++;
    if (nondet_worker() && received != served) served++, waiting--;
    assert(waiting <= 8);
  }
}
