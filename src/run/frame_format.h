/* A run in a temp file is a sequence of frames: the unit of reading, of compression and of checking.
 * A frame is this header and a body, padded to a multiple of 8 bytes. Expanded, the body is whole blocks. */
#ifndef OVCSORT_RUN_FRAME_FORMAT_H
#define OVCSORT_RUN_FRAME_FORMAT_H

#include "base/bytes.h"

#include <libdeflate.h>

struct frame_header {
  uint64_t checksum;    /* of the stored body and both sizes */
  uint32_t stored_size; /* less than `size` exactly when the body is compressed */
  uint32_t size;
};

/* Adler-32, since every byte of a spill is summed twice, and libdeflate does that five times as fast as XXH3. */
static inline uint64_t frame_checksum(const struct frame_header *header, const uint8_t *body) {
  const uint32_t sizes[] = {header->stored_size, header->size};
  return libdeflate_adler32(libdeflate_adler32(1, sizes, sizeof sizes), body, header->stored_size);
}

static inline size_t frame_padded_size(const struct frame_header *header) {
  return size_round_up(header->stored_size, 8);
}

#endif
