#include <assert.h>
#include <stdlib.h>

int read_field(char *out, size_t room, const unsigned char *packet, size_t size);
size_t nondet_size(void);

int main(void) {
  size_t room = nondet_size(), size = nondet_size();
  __CPROVER_assume(room >= 1 && room <= MOST && size <= MOST);
  char *out = malloc(room);
  unsigned char *packet = malloc(size);
  int length = read_field(out, room, packet, size);
  assert(length == -1 || out[length] == 0);
}
