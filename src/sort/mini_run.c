#include "sort/mini_run.h"

/* Rows are fetched this many entries ahead of being copied. A copy reads past a row's end, so it often touches three
 * cache lines. */
enum { PREFETCH_DISTANCE = 24, PREFETCHED_LINES = 3 };

/* The one row that the entries, as many as `row` has copies, make when their payloads are combined. */
static struct row combine_entries(const struct row_order *order, struct buffer *combined, struct batch batch,
                                  const struct batch_entry *entries, struct row row) {
  buffer_assign(combined, (struct span){row.bytes, row.size});
  for (size_t i = 1; i < row.copies; i++) {
    const struct row later = batch_row(&batch, &entries[i], order->layout);
    order->combine(order->context, combined, (size_t)row.mark + ROW_SEQUENCE_SIZE, row_payload(&later));
  }
  row.bytes = combined->bytes;
  row.size = (uint32_t)combined->size;
  return row;
}

/* `batch` is a copy, which byte stores cannot alias, and whose flags may be constants. Returns the rows written. */
static ALWAYS_INLINE size_t write_rows(const struct row_order *order, struct batch batch, enum row_layout layout,
                                       bool combines, size_t first, size_t end, struct block_writer *writer) {
  struct row before = {.bytes = batch.base};
  struct block_writer local = *writer;
  struct buffer combined = {0};
  size_t kept = 0;
  for (size_t i = first; i < end; i += before.copies, kept++) {
    const uint8_t *const ahead = batch.base + batch.entries[size_min(i + PREFETCH_DISTANCE, end - 1)].offset;
    for (size_t line = 0; line < PREFETCHED_LINES; line++)
      __builtin_prefetch(ahead + line * CACHE_LINE - sizeof(struct row_preamble));
    struct row row = batch_row(&batch, &batch.entries[i], layout);
    row.copies = batch_entry_copies(&batch.entries[i]);
    const size_t shared = bytes_mismatch(before.bytes, row.bytes, 0, size_min(before.key_size, row.key_size));
    before = row;
    row.copies = batch_copies(&batch, &batch.entries[i], row.copies);
    if (combines && row.copies > 1) row = combine_entries(order, &combined, batch, &batch.entries[i], row);
    block_writer_append(&local, &row, (uint32_t)shared / OVC_CHUNK);
  }
  *writer = local;
  if (combines) buffer_release(&combined);
  return kept;
}

size_t mini_run_write(const struct row_order *order, const struct batch *batch, size_t first, size_t end,
                      struct block_writer *writer) {
  const struct batch lines = {.base = batch->base, .entries = batch->entries};
  const struct batch rows = {.base = batch->base, .entries = batch->entries, .has_preambles = true};
  if (!batch->has_preambles) return write_rows(order, lines, ROW_WHOLE, false, first, end, writer);
  if (!batch->has_copies && !order->combine) return write_rows(order, rows, order->layout, false, first, end, writer);
  return write_rows(order, *batch, order->layout, order->combine != NULL, first, end, writer);
}
