/* A run in a temp file is a sequence of frames: the unit of reading, of compression and of checking.
 * A frame is this header and a body, padded to a multiple of 8 bytes. Expanded, the body is whole blocks. */
#ifndef OVCSORT_RUN_FRAME_FORMAT_H
#define OVCSORT_RUN_FRAME_FORMAT_H

#include "base/checksum.h"

struct frame_header {
  uint64_t checksum;    /* of the stored body and both sizes */
  uint32_t stored_size; /* less than `size` exactly when the body is compressed */
  uint32_t size;
};

static inline uint64_t frame_checksum(const struct frame_header *header, const uint8_t *body) {
  const uint32_t sizes[] = {header->stored_size, header->size};
  return checksum_of_temp((struct span){body, header->stored_size},
                          checksum_of_temp((struct span){(const uint8_t *)sizes, sizeof sizes}, 0));
}

static inline size_t frame_padded_size(const struct frame_header *header) {
  return size_round_up(header->stored_size, 8);
}

#endif
