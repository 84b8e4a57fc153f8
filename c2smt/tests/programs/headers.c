/* The system's headers parse, under both data models. */
#define _GNU_SOURCE
#include <assert.h>
#include <complex.h>
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/types.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>

double never_called(double x) { return isnan(x) ? HUGE_VAL : sqrt(x) * M_PI; }

int main(void) {
  volatile int letter = 'x';
  bool is_letter = isalpha(letter) && !isdigit(letter) && toupper(letter) == 'X';
  assert(is_letter && sizeof(ssize_t) == sizeof(void *) && UINT64_C(1) << 63 > INT64_MAX && atoi("12") == 12);
  fprintf(stderr, "%s", "");
  return 0;
}
