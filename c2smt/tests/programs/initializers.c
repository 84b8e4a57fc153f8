/* Designators that override one another. */
#include <assert.h>

struct pair { int a, b; };
struct holder { union { char small; int whole; int two[2]; } u; };

static int count;
static int next(void) { return ++count; }

int main(void) {
  struct holder kept = {.u = {.two = {1, 2}}, .u.two[1] = 5};
  assert(kept.u.two[0] == 1 && kept.u.two[1] == 5);
  static struct holder changed = {.u = {.whole = -1}, .u.small = 1};
  assert(changed.u.whole == 1);

  int spread[4][2] = {[0] = {5, 6}, [0 ... 3] = {1, 2}};
  assert(spread[3][0] == 1 && spread[3][1] == 2);
  int cleared[4][2] = {[2] = {5, 6}, [0 ... 3] = {1}};
  assert(cleared[2][0] == 1 && cleared[2][1] == 0);
  struct pair partly[3] = {[1].b = 4, [0 ... 2].a = 3};
  assert(partly[1].a == 3 && partly[1].b == 4 && partly[2].b == 0);

  struct pair drawn = {.b = next(), .a = next(), .a = next()};
  assert(drawn.a == 1 && drawn.b == 2 && count == 2);
  struct { struct pair p; } replaced = {.p.b = 7, .p = drawn};
  assert(replaced.p.b == 2);
  return 0;
}
