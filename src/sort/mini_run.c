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

/* The batch goes by value, so that no byte store can alias it. */
static ALWAYS_INLINE size_t write_rows(const struct row_order *order, enum row_kind kind, struct batch rows,
                                       struct block_writer *writer) {
  const struct batch *const batch = &rows;
  const size_t end = batch->count;
  const size_t prefetching_end = size_excess(end, PREFETCH_DISTANCE);
  struct span before = {batch->base, 0};
  struct buffer combined = {0};
  size_t kept = 0;
  for (size_t i = 0; i < end; kept++) {
    const struct batch_entry *const entry = &batch->entries[i];
    if (i < prefetching_end) prefetch_row(batch, entry + PREFETCH_DISTANCE);
    struct row row = batch_row(batch, entry, kind);
    const size_t shared = bytes_mismatch(before.bytes, row.bytes, 0, size_min(before.size, row.key_size));
    before = row_key(&row);
    i += batch_entry_copies(entry);
    row.copies = batch_copies(batch, entry, batch_entry_copies(entry));
    if (kind != ROW_WHOLE && order->combine_payloads && batch_entry_copies(entry) > 1)
      row = combine_entries(order, &combined, *batch, entry, row);
    block_writer_append(writer, &row, (uint32_t)shared / OVC_CHUNK);
  }
  buffer_release(&combined);
  return kept;
}

size_t mini_run_write(const struct row_order *order, const struct batch *batch, struct block_writer *writer) {
  if (batch->has_preambles || batch->has_copies) return write_rows(order, order->kind, *batch, writer);
  return write_rows(order, ROW_WHOLE,
                    (struct batch){.base = batch->base, .entries = batch->entries, .count = batch->count}, writer);
}

/* Copies the rows of one block that are within the bounds, which may be NULL, and puts `rest` after them. */
static struct run copy_rows(struct block *block, const struct row *low, const struct row *high, struct block *rest,
                            struct merge *merge, struct block_pool *pool) {
  struct block_writer writer = block_writer_make(&pool->supplier, &merge->order);
  merge_restart(merge, low);
  if (high) merge_stop_at(merge, high);
  (void)merge_add(merge, block, block);
  merge_start(merge);
  merge_drain(merge, &writer);
  struct run copy = block_pool_take_run(pool, &writer);
  struct block **end = &copy.first;
  while (*end) end = &(*end)->next;
  *end = rest;
  return copy;
}

static bool starts_below(const struct row_order *order, const struct block *block, const struct row *bound) {
  const struct row first = block_first_row(block, order->kind);
  return row_compare(order, &first, bound) < 0;
}

struct block *mini_run_cut(struct run *run, const struct row *bound, struct merge *merge, struct block_pool *pool) {
  const struct run whole = *run;
  *run = (struct run){0};
  if (!starts_below(&merge->order, whole.first, bound)) return whole.first;
  run->first = whole.first;
  struct block **link = &run->first;
  for (; (*link)->next && starts_below(&merge->order, (*link)->next, bound); link = &(*link)->next) {
    run->size += (*link)->size;
    run->weight += (*link)->weight;
  }
  struct block *const straddling = *link;
  const struct run lower = copy_rows(straddling, NULL, bound, NULL, merge, pool);
  struct block *const upper = copy_rows(straddling, bound, NULL, straddling->next, merge, pool).first;
  block_pool_release(pool, straddling);
  *link = lower.first;
  run->size += lower.size;
  run->weight += lower.weight;
  return upper;
}
