#include "sort/mini_run.h"

/* Rows are fetched this many entries ahead of being copied. A copy reads past a row's end, so it often touches three
 * cache lines. */
enum { PREFETCH_DISTANCE = 24, PREFETCHED_LINES = 3 };

/* The one row that a combined entry and those after it make when their payloads are combined. */
static struct row combine_entries(const struct row_order *order, struct buffer *combined, struct batch batch,
                                  const struct batch_entry *entries, struct row row) {
  buffer_assign(combined, (struct span){row.bytes, row.size});
  for (size_t i = 1; i < batch_entry_copies(entries); i++) {
    const struct row later = batch_row(&batch, &entries[i], order->kind);
    order->combine_payloads(order->context, combined, (size_t)row.key_end + ROW_SEQUENCE_SIZE, row_payload(&later));
  }
  row.bytes = combined->bytes;
  row.size = (uint32_t)combined->size;
  return row;
}

static ALWAYS_INLINE void prefetch_row(const struct batch *batch, const struct batch_entry *entry) {
  for (size_t line = 0; line < PREFETCHED_LINES; line++)
    __builtin_prefetch(batch->base + entry->offset + line * CACHE_LINE - sizeof(struct row_preamble));
}

/* Returns how many chunks the row shares with the key `before`, and puts its own key there. */
static ALWAYS_INLINE size_t follow(struct span *before, const struct row *row) {
  const size_t shared = bytes_mismatch(before->bytes, row->bytes, 0, size_min(before->size, row->key_size));
  *before = row_key(row);
  return (uint32_t)shared / OVC_CHUNK;
}

/* Writes rows for as long as they are single and suit the writer, and returns the first entry that is left. All that
 * the loop needs is copied, so that it fits the registers and no byte store can alias it. */
static ALWAYS_INLINE const struct batch_entry *write_single_rows(struct batch batch, enum row_kind kind,
                                                                 const struct batch_entry *entry,
                                                                 const struct batch_entry *end, struct span *before,
                                                                 struct block_writer *writer) {
  struct block_writer local = *writer;
  struct span key = *before;
  for (; entry < end; entry++) {
    prefetch_row(&batch, entry + PREFETCH_DISTANCE);
    const struct row row = batch_row(&batch, entry, kind);
    if (UNLIKELY(batch_entry_is_combined(entry)) || !block_writer_suits(&local, &row)) break;
    const size_t offset = follow(&key, &row);
    uint8_t *const body = block_writer_add_suited(&local, row, offset);
    bytes_copy(body, row.bytes + offset * OVC_CHUNK, row.size - offset * OVC_CHUNK);
  }
  *writer = local;
  *before = key;
  return entry;
}

/* The same for any batch. Returns how many rows it wrote. */
static NEVER_INLINE size_t write_usual_rows(const struct batch *batch, enum row_kind kind, size_t first, size_t end,
                                            struct span *before, struct block_writer *writer) {
  const struct batch lines = {.base = batch->base};
  const struct batch rows = {.base = batch->base, .has_preambles = true};
  const struct batch_entry *const from = batch->entries + first;
  const struct batch_entry *const to = batch->entries + end;
  if (!batch->has_preambles) return (size_t)(write_single_rows(lines, ROW_WHOLE, from, to, before, writer) - from);
  if (kind != ROW_COMPARED) return (size_t)(write_single_rows(rows, ROW_WHOLE, from, to, before, writer) - from);
  return (size_t)(write_single_rows(rows, ROW_COMPARED, from, to, before, writer) - from);
}

size_t mini_run_write(const struct row_order *order, const struct batch *batch, size_t first, size_t end,
                      struct block_writer *writer) {
  const size_t prefetching_end = size_excess(end, PREFETCH_DISTANCE);
  struct span before = {batch->base, 0};
  struct buffer combined = {0};
  size_t kept = 0;
  for (size_t i = first; i < end; kept++) {
    const struct batch_entry *const entry = &batch->entries[i];
    if (i < prefetching_end) prefetch_row(batch, entry + PREFETCH_DISTANCE);
    struct row row = batch_row(batch, entry, order->kind);
    const size_t offset = follow(&before, &row);
    i += batch_entry_copies(entry);
    row.copies = batch_copies(batch, entry, batch_entry_copies(entry));
    if (order->combine_payloads && batch_entry_copies(entry) > 1)
      row = combine_entries(order, &combined, *batch, entry, row);
    block_writer_append(writer, &row, offset);
    if (batch->has_copies) continue;
    const size_t usual = write_usual_rows(batch, order->kind, i, prefetching_end, &before, writer);
    i += usual;
    kept += usual;
  }
  buffer_release(&combined);
  return kept;
}
