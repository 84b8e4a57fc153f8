/* The rounding mode of fenv.h. Nothing records the exception flags, so a program that reads them is refused. */

int __CPROVER_rounding_mode = NEAREST;

/* On x86, FE_TONEAREST, FE_DOWNWARD, FE_UPWARD and FE_TOWARDZERO are our modes, shifted into the x87's control word. */
enum { MODE_SHIFT = 10, MODE_BITS = 3 << MODE_SHIFT, DEFAULT_CONTROL_WORD = 0x37f, ENVIRONMENT_BYTES = 28 };

extern int rounding_mode(void) { return __CPROVER_rounding_mode; }

int fegetround(void) { return __CPROVER_rounding_mode << MODE_SHIFT & MODE_BITS; }

int fesetround(int mode) {
  if (mode & ~MODE_BITS) return 1;
  __CPROVER_rounding_mode = mode >> MODE_SHIFT;
  return 0;
}

/* FLT_ROUNDS. */
int __builtin_flt_rounds(void) {
  int mode = __CPROVER_rounding_mode;
  return mode == TOWARD_ZERO ? 0 : mode == UPWARD ? 2 : mode == DOWNWARD ? 3 : mode == NEAREST_AWAY ? 4 : 1;
}

int fegetenv(void *environment) {
  __CPROVER_havoc_slice(environment, ENVIRONMENT_BYTES);
  *(unsigned short *)environment = DEFAULT_CONTROL_WORD | fegetround();
  return 0;
}

/* FE_DFL_ENV is the address -1. */
int fesetenv(const void *environment) {
  return fesetround(environment == (void *)-1 ? 0 : *(const unsigned short *)environment & MODE_BITS);
}

int feholdexcept(void *environment) { return fegetenv(environment); }
int feupdateenv(const void *environment) { return fesetenv(environment); }
int feclearexcept(int flags) { return 0; }
int feraiseexcept(int flags) { return 0; }
