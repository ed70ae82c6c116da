/* A fast 64-bit hash: XXH3, whose values are the same in every release of xxHash since 0.8. */
#ifndef OVCSORT_SYS_CHECKSUM_H
#define OVCSORT_SYS_CHECKSUM_H

#include "sys/bytes.h"

uint64_t checksum_of(struct span text, uint64_t seed);

#endif
