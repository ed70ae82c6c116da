/* Keys for -R: a salted MD5 digest, which shuffles the keys and keeps equal ones together. With the same
 * --random-source the order is GNU sort's, hence MD5. */
#ifndef OVCSORT_KEY_RANDOM_ORDER_H
#define OVCSORT_KEY_RANDOM_ORDER_H

#include "base/memory.h"

enum { RANDOM_SALT_SIZE = 16 };

struct random_salt {
  uint8_t bytes[RANDOM_SALT_SIZE];
  bool is_chosen; /* by the user, who could then make digests collide: the text must follow the digest */
};

/* From the start of a file or, if `path` is NULL, from the system. */
struct random_salt random_salt_read(const char *path);

/* Appends the key. In any locale but C, give `transforms`: texts that collate equal then get the same one. */
void random_order_append(struct buffer *key, struct span text, const struct random_salt *salt, bool transforms,
                         struct buffer scratch[2]);

#endif
