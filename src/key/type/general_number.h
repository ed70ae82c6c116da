/* Keys for -g: whatever strtold reads, at its precision. What is no number comes first, then NaN. */
#ifndef OVCSORT_KEY_TYPE_GENERAL_NUMBER_H
#define OVCSORT_KEY_TYPE_GENERAL_NUMBER_H

#include "key/spec/key_locale.h"

uint8_t *encode_general_number(uint8_t *out, struct span text, const struct key_locale *locale, struct buffer *scratch);

#endif
