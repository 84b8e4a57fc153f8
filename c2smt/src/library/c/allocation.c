/* The allocators that are built on `malloc`. */

static void *too_large(void) {
  if (ERRNO_IS_USED) set_error(ENOMEM);
  return 0;
}

void *calloc(size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? too_large() : __c2smt_zeroed(total);
}

void *realloc(void *old, size_t size) {
  if (old && !size) return free(old), (void *)0;
  void *new = malloc(size);
  if (old && new) {
    size_t kept = __CPROVER_OBJECT_SIZE(old);
    memmove(new, old, kept < size ? kept : size);
    free(old);
  }
  return new;
}

void *reallocarray(void *old, size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? too_large() : realloc(old, total);
}

void *aligned_alloc(size_t alignment, size_t size) {
  void *new = malloc(size);
  __c2smt_align(new, alignment);
  return new;
}

void *memalign(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }
void *valloc(size_t size) { return aligned_alloc(4096, size); }

int posix_memalign(void **result, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
  void *new = aligned_alloc(alignment, size);
  if (!new) return ENOMEM;
  *result = new;
  return 0;
}
