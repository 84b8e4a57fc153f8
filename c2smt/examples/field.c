#include <stddef.h>

/* Copies a field, whose first byte is its length, as a string. Returns that length, or -1. */
int read_field(char *out, size_t room, const unsigned char *packet, size_t size) {
  if (size == 0) return -1;
  size_t length = packet[0];
  if (length > size - 1 || length > room) return -1;
  for (size_t i = 0; i < length; i++) out[i] = packet[1 + i];
  out[length] = 0;
  return length;
}
