/* GNU extensions and C11. */
#include <assert.h>

typedef int byte __attribute__((mode(QI)));
struct __attribute__((packed)) wire { char tag; int value; };
struct spaced { char c; _Alignas(16) char d; };
union either { int i; char *s; };
struct empty {};
_Static_assert(sizeof(byte) == 1 && sizeof(struct wire) == 5 && _Alignof(struct spaced) == 16, "layout");

static int ready;
__attribute__((constructor)) static void prepare(void) { ready = 1; }
static inline __attribute__((always_inline)) int twice(int x) { return 2 * x; }

extern int is_ready __attribute__((alias("ready")));
int doubled(int) __attribute__((alias("twice")));
enum { BITS = __builtin_popcountl(7) + __builtin_clz(1) + __builtin_ctzll(8) + __builtin_bswap16(0x100) };

static int interpret(int start) {
  static void *const steps[] = {&&add, &&done};
  int total = 0;
add:
  total += 5;
  goto *steps[++start > 2];
done:
  return total;
}

int main(void) {
  int x = 3;
  __auto_type y = x + 1ll;
  typeof(&x) p = &x;
  assert(ready && sizeof y == 8 && ({ int t = *p; t * t; }) == 9 && (x++ ?: 7) == 3 && (0 ?: x) == 4);
  assert(({ __label__ out; int r = 1; goto out; r = 2; out: r; }) == 1 && interpret(0) == 15);
  assert(_Generic(y, int: 0, long long: 1) && _Generic("", const char *: 0, char *: 1) && _Generic(p, default: 1));
  assert(__builtin_types_compatible_p(typeof(x), const int) && !__builtin_types_compatible_p(char, signed char));
  assert(__builtin_choose_expr(1, 2, p) == 2 && __builtin_constant_p(1 + 1) && __builtin_expect(twice(x), 0) == 8);
  assert(((union either)x).i == 4 && sizeof(struct empty) == 0 && __func__[0] != 0);
  assert(__builtin_popcount(x - 1) == 2 && __builtin_clz(x) == 29 && __builtin_ctzll(1ull << x) == 4);
  assert(__builtin_bswap32(x) == 0x04000000 && __builtin_ffs(x) == 3 && __builtin_parity(x));

  assert(is_ready && doubled(x) == 8 && BITS == 38);

  unsigned char narrow;
  long long wide;
  assert(__builtin_add_overflow(x, 252, &narrow) && narrow == 0 && !__builtin_mul_overflow(x, -1ull >> 3, &wide));
  assert(__builtin_usub_overflow(1, x, (unsigned *)&x) && x == -3);

  int n = 3;
  struct { char c; int middle[n]; char last; } stretched;
  stretched.last = 9;
  stretched.middle[2] = -1;
  char *scratch = __builtin_alloca(n);
  scratch[2] = stretched.last;
  assert(sizeof stretched == 20 && scratch[2] == 9);
#ifdef __SIZEOF_INT128__
  unsigned __int128 huge = (unsigned __int128)-1ull * -1ull;
  assert(huge >> 64 == -2ull && (__int128)huge < 0);
#endif
  __asm__ volatile("" ::: "memory");
  return 0;
}
