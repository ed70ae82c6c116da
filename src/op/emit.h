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

/* These return the whole of a body that is a stub, and of a record in two parts, once the lane has room for it. It is
 * in `scratch`, where the stub may be too. */
struct span emit_restore(const struct row_format *format, struct span body, bool is_listed, struct buffer *scratch,
                         struct lane *lane);
struct span emit_join_parts(const struct row_format *format, const struct row *row, struct buffer *scratch,
                            struct lane *lane);

/* These are row_body and row_list_take for an operator that writes to the lane. They yield no stubs. */
static ALWAYS_INLINE struct span emit_body(enum row_layout layout, const struct row_format *format,
                                           const struct row *row, struct buffer *scratch, enum row_tag *tag,
                                           struct lane *lane) {
  if (row_has_long_part(layout, format, row)) {
    *tag = TAG_IN_ORDER;
    return emit_join_parts(format, row, scratch, lane);
  }
  const struct span body = row_body(layout, format, row, scratch, tag);
  return row_body_is_stub(format, body) && *tag != TAG_OUT_OF_ORDER ? emit_restore(format, body, false, scratch, lane)
                                                                    : body;
}

static inline struct span emit_listed(const struct row_format *format, struct span *list, struct buffer *scratch,
                                      enum row_tag *tag, struct lane *lane) {
  const struct span record = row_list_take(list, tag);
  return row_body_is_stub(format, record) ? emit_restore(format, record, true, scratch, lane) : record;
}

/* Like emit_record, any number of times. */
void emit_copies(struct lane *output, struct span record, uint8_t terminator, uint64_t count);

/* Writes the record of each row, as often as it has copies unless the row order ignores them. Returns how many. */
uint64_t emit_rows(const struct row_format *format, struct merge *rows, struct lane *output);

#endif
