#include "op/emit.h"

/* How often a row is written at most. No more than the limit can be of use. */
static uint64_t most_copies(const struct row_order *order) {
  if (order->ignores_copies) return 1;
  return order->limit ? order->limit : UINT64_MAX;
}

/* It copies ever more of what it has written. */
NEVER_INLINE void emit_copies(struct lane *output, struct span record, uint8_t terminator, uint64_t count) {
  const size_t size = record.size + 1;
  while (count > 0) {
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
static NEVER_INLINE uint64_t write_list(struct lane *output, struct span list, uint8_t terminator) {
  uint64_t count = 0;
  for (enum row_tag tag; list.size > 0; count++) emit_record(output, row_list_take(&list, &tag), terminator);
  return count;
}

static ALWAYS_INLINE uint64_t write_rows(const struct row_format *shared, enum row_layout layout, struct merge *rows,
                                         struct lane *output) {
  enum { FEW_COPIES = 8 };
  const struct row_format format = *shared;
  const uint64_t most = most_copies(&rows->order);
  struct buffer scratch = {0};
  uint64_t count = 0;
  while (merge_next_in(rows, row_layout_kind(layout))) {
    enum row_tag tag;
    const struct span record = row_body(layout, &format, &rows->row, &scratch, &tag);
    if (UNLIKELY(tag == TAG_OUT_OF_ORDER)) {
      count += write_list(output, record, format.terminator);
      continue;
    }
    emit_record(output, record, format.terminator);
    count++;
    if (LIKELY(rows->row.copies == 1)) continue;
    uint64_t copies = rows->row.copies < most ? rows->row.copies : most;
    count += copies - 1;
    if (copies > FEW_COPIES)
      emit_copies(output, record, format.terminator, copies - 1);
    else
      while (--copies > 0) emit_record(output, record, format.terminator);
  }
  buffer_release(&scratch);
  return count;
}

uint64_t emit_rows(const struct row_format *format, struct merge *rows, struct lane *output) {
  switch (format->layout) {
  case LAYOUT_LINE:
  case LAYOUT_KEYS_LINE: return write_rows(format, LAYOUT_KEYS_LINE, rows, output);
  case LAYOUT_KEYS_REVERSED: return write_rows(format, LAYOUT_KEYS_REVERSED, rows, output);
  case LAYOUT_SEQUENCED: return write_rows(format, LAYOUT_SEQUENCED, rows, output);
  case LAYOUT_COMPARED: break;
  }
  return write_rows(format, LAYOUT_COMPARED, rows, output);
}
