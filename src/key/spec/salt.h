/* Where the salt of a shuffle comes from. */
#ifndef OVCSORT_KEY_SPEC_SALT_H
#define OVCSORT_KEY_SPEC_SALT_H

#include "key/type/key_type.h"

/* From the start of a file or, if `path` is NULL, from the system. */
struct key_salt key_salt_read(const char *path);

#endif
