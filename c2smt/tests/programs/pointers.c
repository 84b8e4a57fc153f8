/* Pointer arithmetic, casts, byte-wise access and the heap. */
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

struct node { int value; struct node *next; };

static void copy_bytes(void *to, const void *from, unsigned n) {
  while (n--) ((char *)to)[n] = ((const char *)from)[n];
}

int main(void) {
  int a[4] = {10, 20, 30, 40}, *p = a + 3, **pp = &p;
  assert(p[-1] == 30 && p - a == 3 && a - p == -3 && a < p && *--*pp == 30 && *(&a + 1) == a + 4);
  assert((char *)p - (char *)a == 8 && (void *)a + 4 == &a[1] && p != 0);

  unsigned word = 0x11223344;
  ((unsigned char *)&word)[1] = 0xaa;
  assert(word == 0x1122aa44 && ((short *)&word)[1] == 0x1122);

  int *copy;
  copy_bytes(&copy, &p, sizeof p);
  *copy += 1;
  uintptr_t tagged = (uintptr_t)&a[1] | 1;
  assert(a[2] == 31 && *(int *)(tagged & ~(uintptr_t)1) == 20 && *(int *)(tagged + 7) == 40);

  struct node *list = 0;
  for (int i = 0; i < 3; i++) {
    struct node *node = malloc(sizeof *node);
    *node = (struct node){i, list};
    list = node;
  }
  struct node **link = &list->next;
  struct node *owner = (struct node *)((char *)link - (uintptr_t)&((struct node *)0)->next);
  assert(owner == list && list->next->next->value == 0);
  while (list) {
    struct node *next = list->next;
    free(list);
    list = next;
  }

  int **table = calloc(100000, sizeof *table);
  table[99999] = &a[0];
  table = realloc(table, 200000 * sizeof *table);
  assert(!table[5] && *table[99999] == 10);
  free(table);
  return 0;
}
