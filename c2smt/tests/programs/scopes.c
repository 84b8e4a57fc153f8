/* Cleanup functions and long jumps. */
#include <assert.h>
#include <setjmp.h>

static int order;
static void note(int *digit) { order = order * 10 + *digit; }
#define NOTED __attribute__((cleanup(note)))

static int early(int leaves) {
  int a NOTED = 1;
  if (leaves) return order;
  int b NOTED = 2;
  return order;
}

static void cleanups(void) {
  assert(early(1) == 0 && order == 1);
  assert(early(0) == 1 && order == 121);
  order = 0;
  for (int i = 1;; i++) {
    int a NOTED = i;
    if (i == 1) continue;
    {
      int b NOTED = 7;
      if (i == 3) break;
    }
  }
  assert(order == 17273);
  order = 0;
  {
    int round = 0;
  again:;
    int a NOTED = ++round;
    if (round < 3) goto again;
  }
  assert(order == 123);
}

static jmp_buf outer, inner;

static void descend(int depth, int code) {
  if (depth) descend(depth - 1, code);
  longjmp(code < 3 ? inner : outer, code);
}

static void jumps(void) {
  volatile int seen = 0;
  int unchanged = 9;
  switch (setjmp(outer)) {
  case 0:
    if (setjmp(inner) == 1) seen += 10;
    descend(1, seen ? 5 : 0);
    assert(0);
  case 5:
    seen++;
  }
  assert(seen == 11 && unchanged == 9);
}

int main(void) {
  cleanups();
  jumps();
  return 0;
}
