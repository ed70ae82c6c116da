#include "op/emit.h"

static struct span put_together(struct long_record record, struct buffer *whole, struct lane *lane) {
  lane_await_room(lane, long_record_size(&record));
  whole->size = 0;
  (void)buffer_reserve(whole, long_record_size(&record));
  for (size_t i = 0; i < COUNT_OF(record.parts); i++) long_text_append(whole, record.parts[i]);
  return buffer_span(whole);
}

struct span emit_restore(const struct row_format *format, struct span body, bool is_listed, struct buffer *scratch,
                         struct lane *lane) {
  struct buffer stub = {0};
  struct buffer head = {0};
  buffer_assign(&stub, body);
  const struct span whole = put_together(row_long_body(format, buffer_span(&stub), is_listed, &head), scratch, lane);
  buffer_release(&head);
  buffer_release(&stub);
  return whole;
}

struct span emit_join_parts(const struct row_format *format, const struct row *row, struct buffer *scratch,
                            struct lane *lane) {
  struct buffer head = {0};
  const struct span whole = put_together(row_long_parts(format, row, &head), scratch, lane);
  buffer_release(&head);
  return whole;
}

/* It copies ever more of what it has written. */
NEVER_INLINE void emit_copies(struct lane *output, struct span record, uint8_t terminator, uint64_t count) {
  const size_t size = record.size + 1;
  if (count == 1 && size <= (size_t)(output->end - output->at)) {
    emit_record(output, record, terminator);
    return;
  }
  while (count > 0) {
    lane_await_room(output, size);
    emit_record(output, record, terminator);
    uint8_t *const start = output->at - size;
    const size_t room = (size_t)(output->end - start) / size;
    const size_t total = (room < count ? room : (size_t)count) * size;
    for (size_t done = size; done < total; done *= 2) memcpy(start + done, start, size_min(done, total - done));
    output->at = start + total;
    count -= total / size;
  }
}

/* Returns how many records the list has. */
static NEVER_INLINE uint64_t write_list(struct lane *output, const struct row_format *format, struct span list,
                                        struct buffer *scratch) {
  uint64_t count = 0;
  for (enum row_tag tag; list.size > 0; count++)
    emit_record(output, emit_listed(format, &list, scratch, &tag, output), format->terminator);
  return count;
}

/* Restores a long record right in the lane, which spares a copy of it; and if that takes parts, it is never held whole.
 * Returns false if the row has none. */
static NEVER_INLINE bool write_long(struct lane *output, const struct row_format *format, const struct row *row,
                                    struct buffer *scratch, struct buffer *head) {
  const bool is_in_parts = row_has_long_part(format->layout, format, row);
  enum row_tag tag = TAG_IN_ORDER;
  const struct span body = is_in_parts ? (struct span){0} : row_body(format->layout, format, row, scratch, &tag);
  if (!is_in_parts && (tag == TAG_OUT_OF_ORDER || !row_body_is_stub(format, body))) return false;
  const struct long_record record =
      is_in_parts ? row_long_parts(format, row, head) : row_long_body(format, body, false, head);
  if (!output->takes_parts) {
    lane_await_room(output, long_record_size(&record) + 1);
    (void)lane_reserve(output, long_record_size(&record) + 1);
  }
  for (size_t i = 0; i < COUNT_OF(record.parts); i++) long_text_write(output, record.parts[i]);
  *lane_reserve(output, 1) = format->terminator;
  output->at++;
  return true;
}

static ALWAYS_INLINE void decode_line(struct lane *output, struct span encoded, uint8_t terminator) {
  uint8_t *const at = lane_reserve(output, encoded.size + 1);
  __builtin_prefetch(at + KIB, 1);
  __builtin_prefetch(at + KIB + CACHE_LINE, 1);
  decode_text_without(at, encoded, terminator, 0);
  at[encoded.size] = terminator;
  output->at = at + encoded.size + 1;
}

static ALWAYS_INLINE uint64_t write_rows(const struct row_format *shared, enum row_layout layout, struct merge *rows,
                                         struct lane *output) {
  enum { FEW_COPIES = 8 };
  const struct row_format format = *shared;
  const bool ignores_copies = rows->order.ignores_copies;
  struct buffer scratch = {0};
  struct buffer head = {0};
  uint64_t count = 0;
  while (merge_next_in(rows, row_layout_kind(layout))) {
    enum row_tag tag;
    const bool may_be_long = row_exceeds(&format, rows->row.size);
    if (may_be_long && rows->row.copies == 1 && write_long(output, shared, &rows->row, &scratch, &head)) {
      count++;
      continue;
    }
    if (layout == LAYOUT_SEQUENCED && format.omits_record && !may_be_long && rows->row.copies == 1 &&
        row_payload(&rows->row).size == format.has_tag) {
      decode_line(output, row_encoded_line(&rows->row), format.terminator);
      count++;
      continue;
    }
    const struct span record = may_be_long ? emit_body(layout, shared, &rows->row, &scratch, &tag, output)
                                           : row_body(layout, &format, &rows->row, &scratch, &tag);
    if (UNLIKELY(tag == TAG_OUT_OF_ORDER)) {
      count += write_list(output, shared, record, &scratch);
      continue;
    }
    emit_record(output, record, format.terminator);
    count++;
    if (LIKELY(rows->row.copies == 1) || ignores_copies) continue;
    uint64_t copies = rows->row.copies;
    count += copies - 1;
    if (copies > FEW_COPIES || row_exceeds(&format, record.size))
      emit_copies(output, record, format.terminator, copies - 1);
    else
      while (--copies > 0) emit_record(output, record, format.terminator);
  }
  buffer_release(&head);
  buffer_release(&scratch);
  return count;
}

uint64_t emit_rows(const struct row_format *format, struct merge *rows, struct lane *output) {
  switch (format->layout) {
  case LAYOUT_LINE:
  case LAYOUT_KEYS_LINE: return write_rows(format, LAYOUT_KEYS_LINE, rows, output);
  case LAYOUT_KEYS_REVERSED: return write_rows(format, LAYOUT_KEYS_REVERSED, rows, output);
  case LAYOUT_SUFFIX_KEY: return write_rows(format, LAYOUT_SUFFIX_KEY, rows, output);
  case LAYOUT_SEQUENCED: return write_rows(format, LAYOUT_SEQUENCED, rows, output);
  case LAYOUT_COMPARED: break;
  }
  return write_rows(format, LAYOUT_COMPARED, rows, output);
}
