/* `getopt` and `getopt_long` as in glibc, where options may follow operands. Those are moved to the end of `argv`. */

char *optarg;
int optind = 1;
int opterr = 1;
int optopt = '?';

struct option {
  const char *name;
  int has_arg, *flag, val;
};

enum { NO_ARGUMENT, REQUIRED_ARGUMENT, OPTIONAL_ARGUMENT };

/* The letters of the current element that are still to be read. */
static char *pending;

/* The operands that have been passed over are the elements from `first` up to `last`. */
static int first = 1, last = 1;

static _Bool is_operand(const char *s) { return s[0] != '-' || !s[1]; }

/* Moves the options that were read since then in front of those operands. */
static void gather_operands(char **argv) {
  if (first == last) first = last = optind;
  for (; last < optind; first++, last++) {
    char *option = argv[last];
    for (int i = last; i > first; i--) argv[i] = argv[i - 1];
    argv[first] = option;
  }
}

/* Moves `optind` to the next element to read. If there is none, it moves to the first operand. */
static _Bool find_element(int argc, char **argv, _Bool permutes) {
  if (last > optind) last = optind;
  if (first > optind) first = optind;
  if (permutes) {
    gather_operands(argv);
    while (optind < argc && is_operand(argv[optind])) optind++;
    last = optind;
  }
  if (optind < argc && argv[optind][0] == '-' && argv[optind][1] == '-' && !argv[optind][2]) {
    optind++;
    gather_operands(argv);
    last = optind = argc;
  }
  if (optind < argc) return 1;
  if (first != last) optind = first;
  return 0;
}

static const char *unrolled_find_letter(const char *letters, char c) {
  const char *found = 0;
  for (; *letters; letters++)
    if (!found && *letters == c && c != ':' && c != ';') found = letters;
  return found;
}

static int short_option(int argc, char **argv, const char *letters) {
  char c = *pending++, *rest = pending;
  const char *known = unrolled_find_letter(letters, c);
  if (!*rest) optind++, pending = 0;
  if (!known) return optopt = c, '?';
  if (known[1] != ':') return c;
  pending = 0;
  if (*rest) optarg = rest, optind++;
  else if (known[2] == ':') return c;
  else if (optind < argc) optarg = argv[optind++];
  else return optopt = c, *letters == ':' ? ':' : '?';
  return c;
}

/* The length of `given`, up to any `=`, if that begins `name`; otherwise -1. */
static int unrolled_prefix(const char *name, const char *given) {
  int n = 0;
  for (; name[n]; n++)
    if (given[n] != name[n]) break;
  return !given[n] || given[n] == '=' ? n : -1;
}

/* The option of that name, or else the only one that it abbreviates; otherwise -1. */
static int unrolled_find_name(const struct option *options, const char *given) {
  int found = -1;
  _Bool is_ambiguous = 0;
  for (int i = 0; options[i].name; i++) {
    int length = unrolled_prefix(options[i].name, given);
    if (length < 0) continue;
    if (!options[i].name[length]) return i;
    if (found < 0) found = i;
    const struct option *a = &options[found], *b = &options[i];
    is_ambiguous |= a->has_arg != b->has_arg || a->flag != b->flag || a->val != b->val;
  }
  return is_ambiguous ? -1 : found;
}

static int long_option(int argc, char **argv, const char *letters, const struct option *options, int *index) {
  char *given = argv[optind++] + 2;
  int found = unrolled_find_name(options, given);
  if (found < 0) return optopt = 0, '?';
  const struct option *option = &options[found];
  char *end = given + unrolled_prefix(option->name, given);
  if (*end) {
    if (option->has_arg == NO_ARGUMENT) return optopt = option->val, '?';
    optarg = end + 1;
  } else if (option->has_arg == REQUIRED_ARGUMENT) {
    if (optind >= argc) return optopt = option->val, *letters == ':' ? ':' : '?';
    optarg = argv[optind++];
  }
  if (index) *index = found;
  if (!option->flag) return option->val;
  *option->flag = option->val;
  return 0;
}

int getopt_long(int argc, char **argv, const char *letters, const void *options, int *index) {
  char order = *letters == '+' || *letters == '-' ? *letters++ : 0;
  optarg = 0;
  if (argc < 1) return -1;
  if (!optind) optind = first = last = 1, pending = 0;
  if (!pending) {
    if (!find_element(argc, argv, !order)) return -1;
    if (is_operand(argv[optind])) return order == '-' ? (optarg = argv[optind++], 1) : -1;
    if (options && argv[optind][1] == '-') return long_option(argc, argv, letters, options, index);
    pending = argv[optind] + 1;
  }
  return short_option(argc, argv, letters);
}

int getopt(int argc, char **argv, const char *letters) { return getopt_long(argc, argv, letters, 0, 0); }
