/* <stdint.h> for a 16-bit int, and 32-bit long and pointers. */
#ifndef __C2SMT_STDINT_H
#define __C2SMT_STDINT_H

typedef signed char int8_t, int_least8_t, int_fast8_t;
typedef unsigned char uint8_t, uint_least8_t, uint_fast8_t;
#define INT8_C(value) value
#define UINT8_C(value) value
#define INT8_MAX 0x7f
#define INT8_MIN (-INT8_MAX - 1)
#define UINT8_MAX 0xff

typedef signed int int16_t, int_least16_t, int_fast16_t;
typedef unsigned int uint16_t, uint_least16_t, uint_fast16_t;
#define INT16_C(value) value
#define UINT16_C(value) value ## U
#define INT16_MAX 0x7fff
#define INT16_MIN (-INT16_MAX - 1)
#define UINT16_MAX 0xffffU

typedef signed long int32_t, int_least32_t, int_fast32_t;
typedef unsigned long uint32_t, uint_least32_t, uint_fast32_t;
#define INT32_C(value) value ## L
#define UINT32_C(value) value ## UL
#define INT32_MAX 0x7fffffffL
#define INT32_MIN (-INT32_MAX - 1)
#define UINT32_MAX 0xffffffffUL

typedef signed long long int64_t, int_least64_t, int_fast64_t;
typedef unsigned long long uint64_t, uint_least64_t, uint_fast64_t;
#define INT64_C(value) value ## LL
#define UINT64_C(value) value ## ULL
#define INT64_MAX 0x7fffffffffffffffLL
#define INT64_MIN (-INT64_MAX - 1)
#define UINT64_MAX 0xffffffffffffffffULL

typedef long intptr_t;
typedef unsigned long uintptr_t;
typedef long long intmax_t;
typedef unsigned long long uintmax_t;
#define __intptr_t_defined
#define INTPTR_MIN INT32_MIN
#define INTPTR_MAX INT32_MAX
#define UINTPTR_MAX UINT32_MAX
#define PTRDIFF_MIN INT32_MIN
#define PTRDIFF_MAX INT32_MAX
#define SIZE_MAX UINT32_MAX
#define INTMAX_MIN INT64_MIN
#define INTMAX_MAX INT64_MAX
#define UINTMAX_MAX UINT64_MAX
#define INTMAX_C INT64_C
#define UINTMAX_C UINT64_C
#endif
