/* Coarse numbers, as in -k size:n/10 and price:n/0.25. A value is rounded down to a multiple of the step, exactly and
 * at any length. A grain is the integer of the step's digits, and how many of those are decimals. */
#ifndef OVCSORT_KEY_TYPE_NUMBER_GRAIN_H
#define OVCSORT_KEY_TYPE_NUMBER_GRAIN_H

#include "key/type/key_type.h"

extern const struct coarsening number_coarsening;

#endif
