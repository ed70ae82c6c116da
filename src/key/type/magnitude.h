/* The bits of a positive long double, which rise with its value; and how to get them from decimal digits without
 * strtold. */
#ifndef OVCSORT_KEY_TYPE_MAGNITUDE_H
#define OVCSORT_KEY_TYPE_MAGNITUDE_H

#include "base/bytes.h"

#include <float.h>

/* The bytes of a long double that hold its value. */
#if LDBL_MANT_DIG == 64
enum { MAGNITUDE_BYTES = 10 };
#elif LDBL_MANT_DIG == 113
enum { MAGNITUDE_BYTES = 16 };
#elif LDBL_MANT_DIG == 53
enum { MAGNITUDE_BYTES = 8 };
#else
#error "long double is not an IEEE 754 format"
#endif

/* The eight most significant of those bytes, and the eight least. They may overlap. */
struct magnitude {
  uint64_t high;
  uint64_t low;
};

struct magnitude magnitude_of(long double value);

/* Rounds `digits`, which is not 0, times ten to the `exponent` as strtold would. Returns false if it cannot be sure. */
bool magnitude_of_decimal(uint64_t digits, int64_t exponent, struct magnitude *magnitude);

#endif
