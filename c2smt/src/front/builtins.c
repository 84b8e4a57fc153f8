/* The primitives' types, and the built-ins that C can express. It is not preprocessed. */

typedef __CPROVER_size_t size_t;
typedef unsigned word32 __attribute__((mode(SI)));

/* Declared so that a call without a declaration has the right type. */
void *malloc(size_t);
void *alloca(size_t);
void free(void *);
void *memcpy(void *, const void *, size_t);
void *memmove(void *, const void *, size_t);
void *memset(void *, int, size_t);
void abort(void);
void exit(int);
int printf(const char *, ...);
int puts(const char *);
void __CPROVER_assume(_Bool);
void __CPROVER_assert(_Bool, const char *);
void *__c2smt_zeroed(size_t);
size_t __c2smt_object_size(const void *);
void __c2smt_align(void *, size_t);
void __CPROVER_havoc_object(void *);
void __CPROVER_havoc_slice(void *, size_t);
void __CPROVER_object_upto(const volatile void *, size_t);
void __CPROVER_object_from(const volatile void *);
void __CPROVER_object_whole(const volatile void *);
void __CPROVER_assignable(const volatile void *, size_t, _Bool);
void __CPROVER_freeable(const volatile void *);
void *__c2smt_fresh(size_t);
void __CPROVER_deallocate(void *);
long nondet_long();
unsigned long nondet_ulong();

_Bool __VERIFIER_nondet_bool();
char __VERIFIER_nondet_char();
unsigned char __VERIFIER_nondet_uchar();
short __VERIFIER_nondet_short();
unsigned short __VERIFIER_nondet_ushort();
unsigned __VERIFIER_nondet_uint();
unsigned __VERIFIER_nondet_unsigned();
long __VERIFIER_nondet_long();
unsigned long __VERIFIER_nondet_ulong();
long long __VERIFIER_nondet_longlong();
unsigned long long __VERIFIER_nondet_ulonglong();
size_t __VERIFIER_nondet_size_t();
float __VERIFIER_nondet_float();
double __VERIFIER_nondet_double();
float nondet_float();
double nondet_double();
double drand48(void);
void *__VERIFIER_nondet_pointer();

/* What _FORTIFY_SOURCE calls. The last argument is the size of the destination, or the largest size. */

void *__builtin___memcpy_chk(void *to, const void *from, size_t n, size_t room) {
  if (n > room) abort();
  return memcpy(to, from, n);
}

void *__builtin___memmove_chk(void *to, const void *from, size_t n, size_t room) {
  if (n > room) abort();
  return memmove(to, from, n);
}

void *__builtin___memset_chk(void *to, int byte, size_t n, size_t room) {
  if (n > room) abort();
  return memset(to, byte, n);
}

/* What a stub of `malloc` is built on. It never fails. */
void *__CPROVER_allocate(size_t size, _Bool is_zeroed) {
  void *new = is_zeroed ? __c2smt_zeroed(size) : __c2smt_fresh(size);
  __CPROVER_assume(new != 0);
  return new;
}

/* CBMC's primitives on arrays. Each works from where its pointers point to the ends of their objects. */

static size_t rest_of(const void *p) { return __CPROVER_OBJECT_SIZE(p) - __CPROVER_POINTER_OFFSET(p); }

void __CPROVER_array_replace(const void *to, const void *from) {
  memmove((void *)to, from, rest_of(from) < rest_of(to) ? rest_of(from) : rest_of(to));
}

void __CPROVER_array_copy(const void *to, const void *from) {
  __CPROVER_array_replace(to, from);
  if (rest_of(from) < rest_of(to)) __CPROVER_havoc_slice((char *)to + rest_of(from), rest_of(to) - rest_of(from));
}

_Bool __CPROVER_array_equal(const void *left, const void *right) {
  const char *a = left, *b = right;
  size_t n = rest_of(a);
  return n == rest_of(b) && __CPROVER_forall { size_t i; i < n ==> a[i] == b[i] };
}

void unrolled_array_set(void *to, const unsigned char *value, size_t size) {
  _Bool is_one_byte_repeated = 1;
  for (size_t i = 1; i < size; i++) is_one_byte_repeated &= value[i] == value[0];
  if (is_one_byte_repeated) {
    memset(to, value[0], rest_of(to));
    return;
  }
  for (size_t i = 0; i < rest_of(to) / size; i++) memmove((char *)to + i * size, value, size);
}

/* The predicates of contracts */

_Bool __c2smt_any_truth(void) {
  _Bool truth;
  return truth;
}

_Bool __CPROVER_pointer_in_range(const void *first, const void *p, const void *last) {
  return __CPROVER_same_object(first, p) && __CPROVER_same_object(p, last) &&
         __CPROVER_POINTER_OFFSET(first) <= __CPROVER_POINTER_OFFSET(p) &&
         __CPROVER_POINTER_OFFSET(p) <= __CPROVER_POINTER_OFFSET(last);
}

void *__c2smt_pointer_between(const void *first, const void *last) {
  size_t distance;
  void *p = (char *)first + distance;
  __CPROVER_assume(__CPROVER_pointer_in_range(first, p, last));
  return p;
}

_Bool __CPROVER_is_freeable(const void *p) {
  return !p || __CPROVER_LIVE_OBJECT(p) && __CPROVER_DYNAMIC_OBJECT(p) && __CPROVER_POINTER_OFFSET(p) == 0;
}

_Bool __CPROVER_was_freed(const void *p) { return p && !__CPROVER_LIVE_OBJECT(p); }

/* Bits. None of these loops, so they need no unwinding. */

int __builtin_popcountll(unsigned long long x) {
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f;
  x += x >> 8;
  x += x >> 16;
  return (x + (x >> 32)) & 127;
}

static int leading_zeros(unsigned long long x) {
  x |= x >> 1, x |= x >> 2, x |= x >> 4, x |= x >> 8, x |= x >> 16, x |= x >> 32;
  return __builtin_popcountll(~x);
}

/* GCC does not define a count of zeros for zero itself. */
static int defined_if(_Bool is_defined, int count) {
  int undefined;
  return is_defined ? count : undefined;
}

static int trailing_zeros(unsigned long long x) { return __builtin_popcountll(~x & (x - 1)); }
int __builtin_clzll(unsigned long long x) { return defined_if(x, leading_zeros(x)); }
int __builtin_ctzll(unsigned long long x) { return defined_if(x, trailing_zeros(x)); }
int __builtin_parityll(unsigned long long x) { return __builtin_popcountll(x) & 1; }
int __builtin_clrsbll(long long x) { return leading_zeros(x < 0 ? ~x : x) - 1; }
int ffsll(long long x) { return x ? trailing_zeros(x) + 1 : 0; }
int __builtin_popcount(unsigned x) { return __builtin_popcountll(x); }
int __builtin_popcountl(unsigned long x) { return __builtin_popcountll(x); }
int __builtin_parity(unsigned x) { return __builtin_parityll(x); }
int __builtin_parityl(unsigned long x) { return __builtin_parityll(x); }
int __builtin_clz(unsigned x) { return defined_if(x, leading_zeros(x) - (64 - 8 * sizeof x)); }
int __builtin_clzl(unsigned long x) { return defined_if(x, leading_zeros(x) - (64 - 8 * sizeof x)); }
int __builtin_ctz(unsigned x) { return __builtin_ctzll(x); }
int __builtin_ctzl(unsigned long x) { return __builtin_ctzll(x); }
int __builtin_clrsb(int x) { return __builtin_clrsbll(x) - (64 - 8 * sizeof x); }
int __builtin_clrsbl(long x) { return __builtin_clrsbll(x) - (64 - 8 * sizeof x); }
int ffs(int x) { return ffsll(x); }
int ffsl(long x) { return ffsll(x); }

unsigned short __builtin_bswap16(unsigned short x) { return x << 8 | x >> 8; }
word32 __builtin_bswap32(word32 x) { return (word32)__builtin_bswap16(x) << 16 | __builtin_bswap16(x >> 16); }
unsigned long long __builtin_bswap64(unsigned long long x) {
  return (unsigned long long)__builtin_bswap32(x) << 32 | __builtin_bswap32(x >> 32);
}
unsigned short htons(unsigned short x) { return __builtin_bswap16(x); }
unsigned short ntohs(unsigned short x) { return __builtin_bswap16(x); }
word32 htonl(word32 x) { return __builtin_bswap32(x); }
word32 ntohl(word32 x) { return __builtin_bswap32(x); }
void *__builtin_assume_aligned(const void *p, size_t alignment, ...) { return (void *)p; }
