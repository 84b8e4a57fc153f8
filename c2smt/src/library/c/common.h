/* Begins every unit. Nothing here is preprocessed. The values are those of Linux. */

typedef __CPROVER_size_t size_t;
typedef long ssize_t;
typedef typeof(L'a') wchar_t;
typedef __builtin_va_list va_list;
typedef struct stream FILE;
typedef int (*comparison)(const void *, const void *);
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;

enum { EOF = -1, EBADF = 9, ENOMEM = 12, EINVAL = 22, EDOM = 33, ERANGE = 34, LAST_ERROR = 133 };

/* The rounding modes, as `__CPROVER_rounding_mode` numbers them. */
enum { NEAREST, DOWNWARD, UPWARD, TOWARD_ZERO, NEAREST_AWAY };

/* Room for `%f` of the largest double, with 25 places. */
enum { FLOAT_TEXT_BYTES = 336 };
