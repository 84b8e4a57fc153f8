/* Arrays, structs, unions, strings and their initialisers. */
#include <assert.h>
#include <stddef.h>

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { int area; unsigned char bytes[4]; }; };
struct flexible { char length; short items[]; } tail = {2, {7, 8}};
struct measured { double weight; int count; } measured = {-1.5, 3};
#pragma pack(push, 2)
struct squeezed { char c; int i; };
#pragma pack(pop)

int tentative[];
int grid[][3] = {1, 2, 3, {4}, [3][1] = 5, 6};
struct shape shapes[] = {"abc", 1, 2, 3, 4, 0x01020304, {.corners[1].y = 9, .bytes = {1}, .name = {"abcd"}}};
struct point *origin = &(struct point){.y = 1};
int *inner = &grid[1][0];
const char *words[] = {"one", "two" "!"};

static struct point flipped(struct point p) {
  p = (struct point){p.y, p.x};
  return p;
}

static int total(int rows, int columns, int cells[rows][columns]) {
  return cells[rows - 1][columns - 1] + sizeof *cells;
}

int main(void) {
  assert(sizeof grid == 12 * sizeof(int) && grid[1][1] == 0 && grid[3][2] == 6 && *inner == 4 && 1[grid][0] == 4);
  assert(shapes[0].corners[1].x == 3 && shapes[0].bytes[0] == 4 && shapes[1].area == 1 && shapes[1].name[3] == 'd');
  assert(origin->y == 1 && words[1][3] == '!' && tail.items[1] == 8 && measured.count == 3 && !tentative[0]);
  assert(((unsigned char *)&measured)[7] == 0xbf);
  assert(sizeof(struct squeezed) == 6 && offsetof(struct shape, corners[1].y) == 16 && sizeof L"ab" == 12);

  struct point a = {1, 2}, b, c;
  c = b = flipped(a);
  assert(a.x == 1 && b.x == 2 && c.y == 1 && flipped(flipped(a)).y == 2 && (a.x ? b : a).x == 2);

  int overridden[4] = {[0 ... 2] = 7, [1] = 1, 2};
  static union { int whole; char part; } last = {.whole = -1, .part = 1};
  struct shape nested = {.corners = {a, {5}}, .corners[0] = {.y = 3}};
  assert(overridden[0] == 7 && overridden[2] == 2 && overridden[3] == 0 && last.whole == 1);
  assert(nested.corners[0].x == 0 && nested.corners[1].x == 5);

  int n = 2;
  typedef int row[n + 1];
  row cells[n++];
  cells[1][2] = 30;
  assert(sizeof cells == 24 && sizeof(row) == 12 && total(2, 3, cells) == 42);
  return 0;
}
