/* Writes records to the output as they are. */
#ifndef OVCSORT_OP_EMIT_H
#define OVCSORT_OP_EMIT_H

#include "io/ordered_writer.h"
#include "plan/row_layout.h"
#include "sort/merge.h"

/* The record has padding. */
static ALWAYS_INLINE void emit_record(struct lane *lane, struct span record, uint8_t terminator) {
  uint8_t *const at = lane_reserve(lane, record.size + 1);
  /* The buffer was last in the cache of the thread that wrote it out. */
  __builtin_prefetch(at + KIB, 1);
  __builtin_prefetch(at + KIB + CACHE_LINE, 1);
  bytes_copy(at, record.bytes, record.size);
  at[record.size] = terminator;
  lane->at = at + record.size + 1;
}

/* The same, any number of times. */
void emit_copies(struct lane *output, struct span record, uint8_t terminator, uint64_t count);

/* Writes the record of each row, as often as it has copies unless the row order ignores them. Returns how many. */
uint64_t emit_rows(const struct row_format *format, struct merge *rows, struct lane *output);

#endif
