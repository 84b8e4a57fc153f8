/* Atomic built-ins on one thread, assembly that does nothing, and aligned bit-fields. */
#include <assert.h>
#include <stdatomic.h>

static void sync_family(void) {
  unsigned char byte = 250;
  assert(__sync_add_and_fetch(&byte, 10) == 4 && __sync_fetch_and_sub(&byte, 5) == 4 && byte == 255);
  assert(__sync_nand_and_fetch(&byte, 15) == 240 && __sync_fetch_and_xor(&byte, 1) == 240);
  assert(!__sync_bool_compare_and_swap(&byte, 1, 2) && __sync_val_compare_and_swap(&byte, 241, 3) == 241);
  assert(__sync_lock_test_and_set(&byte, 1) == 3);
  __sync_lock_release(&byte);
  assert(byte == 0);
}

static void atomic_family(void) {
  int cells[2] = {1, 2}, *p = cells, expected = 5;
  assert(*__atomic_add_fetch(&p, sizeof *p, __ATOMIC_RELAXED) == 2);
  assert(!__atomic_compare_exchange_n(p, &expected, 7, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) && expected == 2);
  assert(__atomic_compare_exchange_n(p, &expected, 7, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) && *p == 7);
  assert(__atomic_exchange_n(p, 8, __ATOMIC_SEQ_CST) == 7 && __atomic_load_n(p, __ATOMIC_ACQUIRE) == 8);

  atomic_int counter = 1;
  atomic_flag flag = ATOMIC_FLAG_INIT;
  atomic_store(&counter, 4);
  assert(atomic_fetch_or(&counter, 1) == 4 && atomic_exchange(&counter, 2) == 5);
  assert(atomic_compare_exchange_strong(&counter, &expected, 3) && atomic_load(&counter) == 3);
  assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
  atomic_flag_clear(&flag);
  atomic_thread_fence(memory_order_seq_cst);
  assert(!atomic_flag_test_and_set(&flag));
}

struct spaced {
  char first;
  int field : 3 __attribute__((aligned(2)));
  int : 2 __attribute__((aligned(8)));
  char last;
};

int main(void) {
  sync_family();
  atomic_family();
  int kept = 1, copy, count = 0;
  asm volatile("" : "+r"(kept), [out] "=r"(copy) : "1"(kept + 1), "r"(count++) : "memory");
  assert(kept == 1 && copy == 2 && count == 1);
  assert(sizeof(struct spaced) == 12 && __builtin_offsetof(struct spaced, last) == 9);
  assert(__builtin_mul_overflow_p(16, 16, (unsigned char)0) && !__builtin_sub_overflow_p(0, 1, 0));
  return 0;
}
