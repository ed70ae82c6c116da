/* Keys for -V. Names compare first without their suffixes, such as ".tar.gz", and then with them. */
#ifndef OVCSORT_KEY_TYPE_VERSION_H
#define OVCSORT_KEY_TYPE_VERSION_H

#include "base/bytes.h"

uint8_t *encode_version(uint8_t *out, struct span text);

#endif
