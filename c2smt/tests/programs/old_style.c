/* C from before prototypes. */
#include <assert.h>

static count = 2;
typedef int number;

narrow(c, text, n)
char c, *text;
{
  register i = n;
  return c + text[i];
}

int main() {
  number number = 1;
  assert(narrow(257, "ab", number) == 'c' && later(count) == 3);
  {
    extern shared;
    assert(shared == 5);
  }
  return 0;
}

int shared = 5;
later(x) { return x + 1; }
