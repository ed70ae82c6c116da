/* Asynchronous output from several threads, written in a fixed order.
 *
 * The output is a sequence of pieces numbered from 0. Each producing thread has a lane, and fills one of the
 * lane's buffers while an I/O thread writes the others. With two buffers they simply alternate; more let a lane
 * run ahead while earlier pieces are still being made. A lane takes pieces in rising order, so the lane with the
 * earliest piece never waits for another one.
 *
 * Call order: create; for each piece lane_begin, any number of lane_reserve, lane_end; finish. */
#ifndef OVCSORT_IO_ORDERED_WRITER_H
#define OVCSORT_IO_ORDERED_WRITER_H

#include "io/sink.h"

struct ordered_writer_layout {
  size_t lanes;
  size_t buffers_per_lane;
  size_t buffer_size;
  bool asynchronous; /* if not, or if no thread can be started, the lanes' own threads write */
  uint8_t *memory;   /* optional: ordered_writer_memory_size bytes for the buffers, which the caller keeps */
};

static inline size_t ordered_writer_memory_size(const struct ordered_writer_layout *layout) {
  return layout->lanes * layout->buffers_per_lane * (layout->buffer_size + BYTES_PADDING);
}

struct lane {
  uint8_t *at;      /* the producer writes here and moves it on */
  uint8_t *end;     /* BYTES_PADDING more bytes may be scribbled on */
  bool takes_parts; /* as its sink does */
};

struct ordered_writer *ordered_writer_create(struct sink sink, struct ordered_writer_layout layout);
struct lane *ordered_writer_lane(struct ordered_writer *writer, size_t number);

/* Waits until everything is written, and frees the writer. */
void ordered_writer_finish(struct ordered_writer *writer);

void lane_begin(struct lane *lane, uint64_t piece);
void lane_end(struct lane *lane);

/* Call before making an item of this size. If it is larger than a buffer, waits until the piece has its turn and
 * no other such item is waiting, so that at most two take memory. */
void lane_await_room(struct lane *lane, size_t size);

/* Hands the filled buffer over and takes one with room for at least `size` bytes. */
void lane_switch_buffer(struct lane *lane, size_t size);

/* Returns lane->at, with room for `size` bytes. */
static inline uint8_t *lane_reserve(struct lane *lane, size_t size) {
  if (UNLIKELY(size > (size_t)(lane->end - lane->at))) lane_switch_buffer(lane, size);
  return lane->at;
}

#endif
