/* `qsort` and `bsearch`. C leaves open the order of equal elements, and which of them is found. */

void qsort(void *base, size_t count, size_t size, comparison compare) {
  check_writable(base, bytes_of(count, size));
  void *spare = alloca(size);
  for (size_t sorted = 1; sorted < count; sorted++)
    for (size_t i = sorted; i > 0; i--) {
      void *left = base + (i - 1) * size, *right = base + i * size;
      int order = compare(left, right);
      _Bool swaps_equals;
      /* The loop does not stop at the element's place, so that its positions stay constant. */
      if (order > 0 || (order == 0 && swaps_equals)) {
        memcpy(spare, left, size);
        memcpy(left, right, size);
        memcpy(right, spare, size);
      }
    }
}

void *bsearch(const void *key, const void *base, size_t count, size_t size, comparison compare) {
  check_readable(base, bytes_of(count, size));
  for (size_t low = 0, high = count; low < high;) {
    size_t middle = low + (high - low) / 2, other;
    int order = compare(key, base + middle * size);
    if (order < 0) high = middle;
    else if (order > 0) low = middle + 1;
    else return (void *)base + (other < count && !compare(key, base + other * size) ? other : middle) * size;
  }
  return 0;
}
