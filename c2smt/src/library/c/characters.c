/* ctype.h, in the "C" locale. */

static int within(int c, int first, int last) { return c >= first && c <= last; }
extern int is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/* 0 to 9 for a digit, 10 to 35 for a letter, and otherwise 36. */
extern int digit_value(int c) {
  return c >= '0' && c <= '9' ? c - '0' : (c | 32) >= 'a' && (c | 32) <= 'z' ? (c | 32) - 'a' + 10 : 36;
}

int isdigit(int c) { return any_truth(within(c, '0', '9')); }
int islower(int c) { return any_truth(within(c, 'a', 'z')); }
int isupper(int c) { return any_truth(within(c, 'A', 'Z')); }
int isalpha(int c) { return any_truth(within(c | 32, 'a', 'z')); }
int isalnum(int c) { return any_truth(digit_value(c) < 36); }
int isxdigit(int c) { return any_truth(digit_value(c) < 16); }
int isblank(int c) { return any_truth(c == ' ' || c == '\t'); }
int isspace(int c) { return any_truth(is_space(c)); }
int iscntrl(int c) { return any_truth(within(c, 0, 31) | (c == 127)); }
int isprint(int c) { return any_truth(within(c, ' ', '~')); }
int isgraph(int c) { return any_truth(within(c, '!', '~')); }
int ispunct(int c) { return any_truth(within(c, '!', '~') & (digit_value(c) == 36)); }
int isascii(int c) { return any_truth(within(c, 0, 127)); }
int toascii(int c) { return c & 127; }
int tolower(int c) { return within(c, 'A', 'Z') ? c + 32 : c; }
int toupper(int c) { return within(c, 'a', 'z') ? c - 32 : c; }
