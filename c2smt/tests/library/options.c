#include "cases.h"
#include <getopt.h>

static void one_case(void) {
  static char *const words[] = {"-a", "-ab",   "-b",     "-bx",     "-c",        "-cy",     "-z",    "file",     "more",
                                "-",  "--",    "--all",  "--al",    "--alp",     "--bytes", "--b=3", "--colour", "--colour=no",
                                "--x", "--all=1"};
  static const char *const letters[] = {"ab:c::", ":ab:c::", "+ab:", "-ab:"};
  static int flag;
  static const struct option options[] = {
      {"all", no_argument, 0, 'a'}, {"alpha", no_argument, &flag, 7}, {"bytes", required_argument, 0, 'b'},
      {"colour", optional_argument, 0, 'c'}, {0}};
  char *argv[7] = {"tool"};
  int argc = 1 + below(6), is_long = below(2);
  for (int i = 1; i < argc; i++) argv[i] = ONE_OF(words);
  const char *known = ONE_OF(letters);
  opterr = optind = flag = 0;
  for (int found = 0; found != -1;) {
    int index = -1;
    found = is_long ? getopt_long(argc, argv, known, options, &index) : getopt(argc, argv, known);
    observe(found);
    observe(optind + 16 * index + 256 * flag);
    observe(optarg ? digest(optarg, strlen(optarg) + 1) : 0);
    if (found == '?' || found == ':') observe(optopt);
  }
  for (int i = 0; i < argc; i++) observe(digest(argv[i], strlen(argv[i])));
}
