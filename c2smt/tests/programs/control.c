/* Switches, jumps, recursion and calls through pointers. */
#include <assert.h>

static int odd(int n);
static int even(int n) { return n == 0 || odd(n - 1); }
static int odd(int n) { return n != 0 && even(n - 1); }
static int counter(void) { static int calls = 10; return calls++; }
static int (*choose(int which))(int) { return which ? odd : &even; }

static int classify(int x) {
  int score = 0;
  switch (x) {
    int skipped;
    case 1: score += 1;
    case 2: score += 2; break;
    default: skipped = 4; score += skipped;
    case 3 ... 5: { case 9: score += 8; }
  }
  return score;
}

static int unrolled(int n) {
  int steps = 0, rounds = (n + 2) / 3;
  switch (n % 3) {
    case 0: do { steps++;
    case 2: steps++;
    case 1: steps++; } while (--rounds);
  }
  return steps;
}

int main(void) {
  assert(classify(1) == 3 && classify(2) == 2 && classify(7) == 12 && classify(4) == 8 && classify(9) == 8);
  assert(unrolled(7) == 7 && even(12) && choose(1)(7) && (**choose(0))(4));
  counter();
  assert(counter() == 11);

  int sum = 0;
  for (int i = 0; i < 10; i++) {
    if (i == 2) continue;
    if (i == 5) break;
    sum += i;
  }
  assert(sum == 8);

  goto inside;
  while (sum < 20) {
    int kept[1];
    sum += 100;
  inside:
    kept[0] = 3;
    sum += kept[0];
  }
  assert(sum == 114);

  int *first = 0, rounds = 0;
again:;
  int same = rounds;
  if (!first) first = &same;
  if (++rounds < 3) goto again;
  assert(*first == 2);

  int calls = 0;
  (void)(calls++ && calls++);
  (void)(calls++ || calls++);
  calls ? calls++ : calls--;
  assert(calls == 3);
  return 0;
}
