/* Lanes carry bytes. Where the output must count records or cut between them, each record goes in a frame that gives
 * its size. A frame of size zero says instead that the records after it have another key than those before, as far as
 * that lane has seen:
 *
 *     | size | record and terminator |      | 0 | key size | name size | key | name |
 */
#ifndef OVCSORT_OP_FRAMES_H
#define OVCSORT_OP_FRAMES_H

#include "op/emit.h"

/* Either a record or the other two. */
struct frame_content {
  struct span record;
  struct span key;  /* normalized */
  struct span name; /* of the part for that key */
};

/* The record has padding. */
static inline void frames_write_record(struct lane *lane, struct span record, uint8_t terminator) {
  bytes_store32(lane_reserve(lane, sizeof(uint32_t) + record.size + 1), (uint32_t)record.size + 1);
  lane->at += sizeof(uint32_t);
  emit_record(lane, record, terminator);
}

static inline void frames_write_key(struct lane *lane, struct span key, struct span name) {
  const uint32_t sizes[] = {0, (uint32_t)key.size, (uint32_t)name.size};
  uint8_t *const at = mempcpy(lane_reserve(lane, sizeof sizes + key.size + name.size), sizes, sizeof sizes);
  lane->at = mempcpy(mempcpy(at, key.bytes, key.size), name.bytes, name.size);
}

/* Removes the first frame from a text that is not empty. */
static inline struct frame_content frames_take(struct span *text) {
  const uint8_t *const at = text->bytes;
  struct frame_content frame = {.record = {at + sizeof(uint32_t), bytes_load32(at)}};
  if (frame.record.size == 0) {
    frame.key = (struct span){at + 3 * sizeof(uint32_t), bytes_load32(at + sizeof(uint32_t))};
    frame.name = (struct span){span_end(frame.key), bytes_load32(at + 2 * sizeof(uint32_t))};
  }
  *text = span_between(span_end(frame.record.size > 0 ? frame.record : frame.name), span_end(*text));
  return frame;
}

#endif
