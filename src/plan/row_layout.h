/* The parts of rows that the engine does not see into: how they are put on and taken off. */
#ifndef OVCSORT_PLAN_ROW_LAYOUT_H
#define OVCSORT_PLAN_ROW_LAYOUT_H

#include "base/report.h"
#include "key/encoding.h"
#include "plan/plan.h"

/* A record that is out of order in a merge's input gets the greatest key of those before it, which makes it go out
 * right after them. That is where a merge that only ever compares its inputs' next lines puts it. Since that key may be
 * far longer than they are, such records share a row, as a list. */
enum row_tag {
  TAG_IN_ORDER,
  TAG_LATE,       /* of a row: it holds a list */
  TAG_LATE_AGAIN, /* within a list: with keys equal to those of the record before */
  TAG_RIGHT       /* from the right side of a join */
};

/* The record has padding. */
static inline void late_list_append(struct buffer *list, enum row_tag tag, struct span record) {
  buffer_append_byte(list, (uint8_t)tag);
  buffer_append32(list, (uint32_t)record.size);
  buffer_append_quickly(list, record);
}

/* Removes the first record from a list that is not empty. */
static inline struct span late_list_take(struct span *list, enum row_tag *tag) {
  const size_t header_size = 1 + sizeof(uint32_t);
  const struct span record = {list->bytes + header_size, bytes_load32(list->bytes + 1)};
  *tag = (enum row_tag)list->bytes[0];
  *list = span_after(*list, header_size + record.size);
  return record;
}

/* Fills a key of size `*mark`, which ends at `end`, up to whole chunks. Returns the end of its sequence number. */
static ALWAYS_INLINE uint8_t *row_pad_key(uint8_t *end, size_t *key_end, uint64_t sequence) {
  const size_t padding = size_round_up(*key_end, OVC_CHUNK) - *key_end;
  *key_end += padding;
  bytes_store_big(end, 0);
  row_store_sequence(end + padding, sequence);
  return end + padding + ROW_SEQUENCE_SIZE;
}

/* Ends the key of a row that starts at `start`: appends its sequence number and its ties, but not their mark.
 * Returns the key's size. */
static ALWAYS_INLINE size_t row_end_key(enum row_layout layout, struct buffer *rows, size_t start, uint64_t sequence,
                                        struct span ties) {
  size_t key_end = rows->size - start;
  buffer_end_at(rows, row_pad_key(buffer_reserve(rows, 2 * sizeof(uint64_t)), &key_end, sequence));
  if (layout == LAYOUT_COMPARED && ties.size > 0) buffer_append_quickly(rows, ties);
  return key_end;
}

static ALWAYS_INLINE void row_require_size(size_t size, const struct chunk *chunk) {
  if (UNLIKELY(size > ROW_SIZE_LIMIT))
    report_failure("%s: a record and its keys take more than the limit of 3.9 GiB (use fewer or shorter keys)",
                   chunk->name);
}

/* The record of a row, or what stands in its place. That of LAYOUT_KEYS_REVERSED is still inverted. */
static ALWAYS_INLINE struct span row_body(enum row_layout layout, const struct row *row) {
  if (layout == LAYOUT_SEQUENCED) return row_payload(row);
  if (layout == LAYOUT_COMPARED) return ties_body(row_payload(row));
  return (struct span){row->bytes + row->key_end, row->size - row->key_end - (layout == LAYOUT_KEYS_REVERSED)};
}

/* The same, restored, and without its tag. It has padding, and is valid while the row and `scratch` are. */
static ALWAYS_INLINE struct span row_record(const struct task *task, const struct row *row, struct buffer *scratch,
                                            enum row_tag *tag) {
  const struct span body = row_body(task->layout, row);
  *tag = task_tags_rows(task) ? (enum row_tag)body.bytes[0] : TAG_IN_ORDER;
  if (task->layout != LAYOUT_KEYS_REVERSED) return span_after(body, task_tags_rows(task));
  scratch->size = 0;
  decode_inverted_text(buffer_reserve(scratch, body.size), body, task_format(task, LEFT)->terminator);
  return (struct span){scratch->bytes, body.size};
}

/* The record has padding. */
static ALWAYS_INLINE void lane_write_record(struct lane *lane, struct span record, uint8_t terminator) {
  uint8_t *const at = lane_reserve(lane, record.size + 1);
  /* The buffer was last in the cache of the thread that wrote it out. */
  __builtin_prefetch(at + KIB, 1);
  __builtin_prefetch(at + KIB + CACHE_LINE, 1);
  bytes_copy(at, record.bytes, record.size);
  at[record.size] = terminator;
  lane->at = at + record.size + 1;
}

#endif
