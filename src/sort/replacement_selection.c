#include "sort/replacement_selection.h"

#include "base/text_memory.h"
#include "sort/mini_run.h"

#include <stdlib.h>

/* Every batch rebuilds the tree. Writing at least this many bytes for each leaf between two batches keeps that cost
 * small. */
enum { BYTES_WRITTEN_PER_LEAF = 256 };

/* By how much the rows grow between two merges for a group limit, and after one that dropped few. Less would save
 * memory, and merge the same rows more often. */
enum { THINNING_GROWTH = 4, THINNING_GROWTH_IN_VAIN = 32 };

void selection_init(struct selection *selection, const struct row_order *order, const struct budget *budget,
                    struct temp_store *store) {
  *selection = (struct selection){.budget = budget, .store = store};
  block_pool_init(&selection->pool, budget->pool_bytes, budget->page_size, budget->small_input);
  merge_init(&selection->merge, order, &selection->pool);
}

void selection_destroy(struct selection *selection) {
  for (size_t i = 0; i < selection->waiting.count; i++)
    block_pool_abandon(&selection->pool, selection->waiting.runs[i].first);
  run_list_release(&selection->waiting);
  run_list_release(&selection->spilled);
  buffer_release(&selection->cutoff.storage);
  text_memory_free(selection->write_buffers);
  merge_release(&selection->merge);
  block_pool_destroy(&selection->pool);
}

/* Moves the waiting runs from `first` on into a new merge. */
static void merge_waiting(struct selection *selection, size_t first) {
  merge_restart(&selection->merge, NULL);
  for (size_t i = first; i < selection->waiting.count; i++)
    (void)merge_add(&selection->merge, selection->waiting.runs[i].first, NULL);
  selection->waiting.count = first;
}

/* Merges what is left in the merge into one run in the pool, which grows as its sources drain. */
static struct run merge_into_pool(struct selection *selection) {
  struct block_writer writer = block_writer_make(&selection->pool.supplier, &selection->merge.order);
  merge_start(&selection->merge);
  merge_drain(&selection->merge, &writer);
  return block_pool_take_run(&selection->pool, &writer);
}

/* Merges the waiting runs from `first` on into one. */
static void compact(struct selection *selection, size_t first) {
  if (selection->waiting.count - first < 2) return;
  const size_t merges = selection->waiting.runs[first].merges + 1;
  merge_waiting(selection, first);
  struct run run = merge_into_pool(selection);
  run.merges = merges;
  run_list_add(&selection->waiting, run);
}

/* Merges all waiting runs into one that keeps to the order's limits. If it reaches the limit, its last row is the
 * cut-off. */
static void truncate_to_limit(struct selection *selection) {
  struct merge *const merge = &selection->merge;
  struct block_writer writer = block_writer_make(&selection->pool.supplier, &merge->order);
  merge_waiting(selection, 0);
  merge_start(merge);
  const uint64_t limit = merge->order.limit ? merge->order.limit : UINT64_MAX;
  uint64_t kept = 0;
  for (selection->rows_held = 0; kept < limit && merge_next(merge); selection->rows_held++) {
    block_writer_append(&writer, &merge->row, merge->offset);
    kept += merge->order.ignores_copies ? 1 : merge->row.copies;
  }
  merge_discard(merge);
  run_list_add(&selection->waiting, block_pool_take_run(&selection->pool, &writer));
  if (kept < limit) return;
  row_copy_assign(&selection->cutoff, &merge->row);
  if (merge->order.kind != ROW_WHOLE && merge->order.combines_groups)
    memset(selection->cutoff.storage.bytes + merge->row.key_end, 0xff, ROW_SEQUENCE_SIZE);
}

uint64_t selection_cutoff_word(const struct selection *selection) {
  const struct row *const cutoff = row_copy_get(&selection->cutoff);
  return cutoff ? bytes_load_leading(cutoff->bytes, size_min(cutoff->key_size, 7)) : UINT64_MAX;
}

void selection_drop_surplus(const struct selection *selection, struct batch *batch) {
  if (!selection->cutoff.exists) return;
  const struct row_order *const order = &selection->merge.order;
  const size_t count = batch->count;
  batch->count = batch->bytes = 0;
  for (size_t i = 0; i < count; i++) {
    const struct row row = batch_row(batch, &batch->entries[i], order->kind);
    if (row_compare(order, &row, &selection->cutoff.row) > 0) continue;
    batch->entries[batch->count++] = batch->entries[i];
    batch->bytes += row.size;
  }
}

/* A merge within the pool writes for a while before the first of its sources' blocks drain. */
static size_t room_to_compact(const struct selection *selection, size_t runs) {
  return (runs + 1) * selection->pool.page_size;
}

/* Merges the newest waiting runs for as long as there are too many of their generation. */
static void limit_mini_runs(struct selection *selection) {
  const struct run_list *const waiting = &selection->waiting;
  const size_t limit = selection->budget->mini_run_limit;
  while (!selection->writer && waiting->count >= limit &&
         waiting->runs[waiting->count - limit].merges == waiting->runs[waiting->count - 1].merges &&
         block_pool_has_room(&selection->pool, room_to_compact(selection, limit)))
    compact(selection, waiting->count - limit);
}

static void begin_run(struct selection *selection) {
  INVARIANT(!selection->writer && selection->waiting.count > 0);
  merge_waiting(selection, 0);
  struct run_writer_layout layout = selection->budget->spill;
  if (!selection->write_buffers)
    selection->write_buffers = text_memory_allocate(ordered_writer_memory_size(&layout.buffers));
  layout.buffers.memory = selection->write_buffers;
  selection->writer = run_writer_create(selection->store, &selection->merge.order, layout);
  selection->blocks = run_writer_begin_piece(selection->writer, 0, 0);
  selection->runs_formed++;
}

static void end_run(struct selection *selection) {
  run_writer_end_piece(selection->writer, 0);
  run_list_add(&selection->spilled, run_writer_finish(selection->writer));
  selection->writer = NULL;
}

/* Writes rows out until the pool has this much room, or is empty. */
static void spill(struct selection *selection, size_t room) {
  struct merge *const merge = &selection->merge;
  const struct block_pool *const pool = &selection->pool;
  while (!block_pool_has_room(pool, room) && (selection->writer || selection->waiting.count > 0)) {
    if (!selection->writer) begin_run(selection);
    merge_start(merge);
    struct block_writer *const blocks = selection->blocks;
    const size_t goal = room + size_min(merge->count * BYTES_WRITTEN_PER_LEAF, SIZE_MAX - room);
    bool has_rows = true;
    while (block_pool_free_bytes(pool) < goal || !block_pool_has_room(pool, room)) {
      has_rows = merge_next(merge);
      if (!has_rows) break;
      block_writer_append(blocks, &merge->row, merge->offset);
    }
    /* A run that has emptied the pool stays open: the next batch may continue it. */
    if (has_rows || block_pool_has_room(pool, room) || selection->waiting.count == 0) return;
    end_run(selection);
  }
}

/* An eighth more than the rows, for blocks that cannot be filled to the end. */
static size_t room_for_batch(const struct selection *selection, const struct batch *batch) {
  const size_t rows = batch->bytes + batch->count * BLOCK_SHORT_HEADER_SIZE;
  return rows + rows / 8 + 2 * selection->pool.page_size;
}

/* Whether merging the mini-runs is likely to shrink them. Duplicates within batches suggest more between batches. */
static bool expects_duplicates(const struct selection *selection) {
  const struct row_order *const order = &selection->merge.order;
  if (selection->runs_formed > 0) return false;
  return order->combines_groups || order->group_limit > 0 ||
         (order->kind == ROW_WHOLE && selection->rows_kept < selection->rows_added - selection->rows_added / 8);
}

static size_t room_to_stay_in_memory(const struct selection *selection, const struct batch *batch) {
  return room_for_batch(selection, batch) +
         (expects_duplicates(selection) ? room_to_compact(selection, selection->waiting.count) : 0);
}

bool selection_has_room(const struct selection *selection, const struct batch *batch) {
  return block_pool_has_room(&selection->pool, room_to_stay_in_memory(selection, batch));
}

static void make_room(struct selection *selection, const struct batch *batch) {
  size_t room = room_for_batch(selection, batch);
  if (expects_duplicates(selection) && !selection_has_room(selection, batch)) {
    compact(selection, 0);
    /* If that freed little, it would soon be repeated for even less. Start spilling instead. */
    room += block_pool_size(&selection->pool) / 8;
  }
  spill(selection, room);
}

/* How many of the batch's entries sort before the last row written, and so must wait for the next run. */
static size_t count_for_next_run(struct selection *selection, const struct batch *batch) {
  if (!selection->writer) return batch->count;
  struct merge *const merge = &selection->merge;
  /* Further rows of the last row's group must go to the next run, or this run would hold the group twice. */
  if (merge->order.kind != ROW_WHOLE && merge->order.combines_groups)
    memset(merge->storage.bytes + merge->row.key_end, 0xff, ROW_SEQUENCE_SIZE);
  size_t low = 0;
  for (size_t high = batch->count; low < high;) {
    const size_t middle = low + (high - low) / 2;
    const struct row row = batch_row(batch, &batch->entries[middle], merge->order.kind);
    if (row_compare(&merge->order, &row, &merge->row) <= 0)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static struct run write_mini_run(struct selection *selection, const struct batch *batch, size_t first, size_t end) {
  const struct row_order *const order = &selection->merge.order;
  struct block_writer writer = block_writer_make(&selection->pool.supplier, order);
  const size_t kept = mini_run_write(order, batch, first, end, &writer);
  selection->rows_added += batch_copies(batch, batch->entries + first, end - first);
  selection->rows_kept += kept;
  selection->rows_held += kept;
  return block_pool_take_run(&selection->pool, &writer);
}

/* Truncating costs a merge, so it waits until it halves the rows, or until the pool is full and it frees an eighth. */
static bool holds_surplus(const struct selection *selection, const struct batch *batch) {
  const uint64_t limit = selection->merge.order.limit;
  const uint64_t held = selection->rows_held;
  if (limit == 0 || selection->runs_formed > 0) return false;
  return held / 2 >= limit ||
         (held - held / 8 > limit && !block_pool_has_room(&selection->pool, 2 * room_for_batch(selection, batch)));
}

/* Drops the surplus of all groups whenever the rows have grown severalfold, so that memory follows the result. */
static void thin_groups(struct selection *selection) {
  const uint64_t held = selection->rows_held;
  if (selection->merge.order.group_limit == 0 || selection->runs_formed > 0 || held < selection->next_thinning ||
      selection->waiting.count < THINNING_GROWTH ||
      !block_pool_has_room(&selection->pool, room_to_compact(selection, selection->waiting.count)))
    return;
  truncate_to_limit(selection);
  const bool has_paid = selection->rows_held <= held / 2;
  selection->next_thinning = selection->rows_held * (has_paid ? THINNING_GROWTH : THINNING_GROWTH_IN_VAIN);
}

void selection_add(struct selection *selection, const struct batch *batch) {
  INVARIANT(batch->count <= batch->capacity);
  make_room(selection, batch);
  const size_t next_run_count = count_for_next_run(selection, batch);
  run_list_add(&selection->waiting, write_mini_run(selection, batch, 0, next_run_count));
  if (next_run_count < batch->count)
    (void)merge_add(&selection->merge, write_mini_run(selection, batch, next_run_count, batch->count).first, NULL);
  if (holds_surplus(selection, batch)) truncate_to_limit(selection);
  thin_groups(selection);
  limit_mini_runs(selection);
}

size_t selection_spill_count(const struct selection *selection) {
  return selection->spilled.count + (selection->writer != NULL);
}

void selection_finish(struct selection *selection, bool keep) {
  spill(selection, keep ? room_to_compact(selection, selection->merge.count + selection->waiting.count) : SIZE_MAX);
  struct run rest_of_run = {0};
  if (selection->writer) {
    end_run(selection);
    rest_of_run = merge_into_pool(selection);
  }
  text_memory_free(selection->write_buffers);
  selection->write_buffers = NULL;
  compact(selection, 0);
  selection->runs_formed += selection->waiting.count;
  run_list_add(&selection->waiting, rest_of_run);
}
