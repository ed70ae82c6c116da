#include "sort/mini_run.h"

/* Rows are fetched this many entries ahead of being copied. A copy reads past a row's end, so it often touches three
 * cache lines. */
enum { PREFETCH_DISTANCE = 24, PREFETCHED_LINES = 3 };

/* Writes the one row that an entry makes with those that are combined with it. Returns how many entries that is. */
static NEVER_INLINE size_t write_any_row(const struct row_order *order, const struct batch *batch,
                                         const struct batch_entry *entries, size_t offset, struct buffer *combined,
                                         struct block_writer *writer) {
  const size_t count = batch_entry_copies(entries);
  struct row row = batch_row(batch, entries, order->kind);
  row.copies = batch_copies(batch, entries, count);
  if (order->combine_payloads && count > 1) {
    buffer_assign(combined, (struct span){row.bytes, row.size});
    for (size_t i = 1; i < count; i++) {
      const struct row later = batch_row(batch, &entries[i], order->kind);
      order->combine_payloads(order->context, combined, (size_t)row.key_end + ROW_SEQUENCE_SIZE, row_payload(&later));
    }
    row.bytes = combined->bytes;
    row.size = (uint32_t)combined->size;
  }
  if (!block_writer_try_append(writer, row, offset)) block_writer_append(writer, &row, offset);
  return count;
}

static ALWAYS_INLINE void prefetch_row(const struct batch *batch, const struct batch_entry *entry) {
  for (size_t line = 0; line < PREFETCHED_LINES; line++)
    __builtin_prefetch(batch->base + entry->offset + line * CACHE_LINE - sizeof(struct row_preamble));
}

/* The loop works on copies of the batch and the writer, which no byte store can alias, so they stay in registers. */
static ALWAYS_INLINE size_t write_rows(const struct row_order *order, enum row_kind kind, const struct batch *batch,
                                       bool has_preambles, bool has_copies, struct block_writer *writer) {
  const struct batch rows = {.base = batch->base, .has_preambles = has_preambles, .has_copies = has_copies};
  const struct batch_entry *const end = batch->entries + batch->count;
  struct block_writer blocks = *writer;
  struct span before = {rows.base, 0};
  struct buffer combined = {0};
  size_t kept = batch->count;
  for (const struct batch_entry *entry = batch->entries; entry < end; entry++) {
    if (LIKELY(end - entry > PREFETCH_DISTANCE)) prefetch_row(&rows, entry + PREFETCH_DISTANCE);
    struct row row = batch_row(&rows, entry, kind);
    row.copies = batch_copies(&rows, entry, 1);
    const size_t offset =
        (uint32_t)bytes_mismatch(before.bytes, row.bytes, 0, size_min(before.size, row.key_size)) / OVC_CHUNK;
    before = row_key(&row);
    if (LIKELY(!batch_entry_is_combined(entry) && block_writer_try_append(&blocks, row, offset))) continue;
    *writer = blocks;
    const size_t more = write_any_row(order, batch, entry, offset, &combined, writer) - 1;
    blocks = *writer;
    entry += more;
    kept -= more;
  }
  *writer = blocks;
  buffer_release(&combined);
  return kept;
}

size_t mini_run_write(const struct row_order *order, const struct batch *batch, struct block_writer *writer) {
  if (!batch->has_preambles) return write_rows(order, ROW_WHOLE, batch, false, false, writer);
  if (!batch->has_copies) return write_rows(order, order->kind, batch, true, false, writer);
  return write_rows(order, order->kind, batch, true, true, writer);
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
