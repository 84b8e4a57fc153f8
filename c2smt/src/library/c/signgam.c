/* Where `lgamma` leaves the sign of the gamma function. All floating types share it. */

int signgam;

extern void set_gamma_sign(_Bool is_negative) { signgam = is_negative ? -1 : 1; }
