/* `atexit`. */

/* As many as C promises. */
enum { MOST_HANDLERS = 32 };

static void (*handlers[MOST_HANDLERS])(void);
static int count;

int atexit(void (*handler)(void)) {
  if (count == MOST_HANDLERS) __c2smt_refuse("{} of more than 32 functions is not supported");
  handlers[count++] = handler;
  return 0;
}

/* It is defined last, so it runs before the program's own destructors. */
__attribute__((destructor)) static void unrolled_exit(void) {
  while (count) handlers[--count]();
}
