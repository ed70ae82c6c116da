#include "sort/replacement_selection.h"

#include "sort/mini_run.h"

#include <stdlib.h>

/* By how much the rows grow between two merges for a group limit, and after one that dropped few. Less would save
 * memory, and merge the same rows more often. */
enum { THINNING_GROWTH = 4, THINNING_GROWTH_IN_VAIN = 32 };

void selection_init(struct selection *selection, const struct row_order *order, const struct budget *budget,
                    struct sweep *sweep, size_t thread) {
  *selection = (struct selection){.budget = budget, .sweep = sweep_join(sweep, thread, &selection->pool)};
  block_pool_init(&selection->pool, budget->pool_bytes, budget->page_size, budget->small_input);
  merge_init(&selection->merge, order, &selection->pool);
}

void selection_destroy(struct selection *selection) {
  for (size_t i = 0; i < selection->waiting.count; i++)
    block_pool_abandon(&selection->pool, selection->waiting.runs[i].first);
  run_list_release(&selection->waiting);
  buffer_release(&selection->cutoff.storage);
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
  while (waiting->count >= limit &&
         waiting->runs[waiting->count - limit].merges == waiting->runs[waiting->count - 1].merges &&
         block_pool_has_room(&selection->pool, room_to_compact(selection, limit)))
    compact(selection, waiting->count - limit);
}

static void hand_to_sweep(struct selection *selection) {
  selection->is_sweeping = true;
  while (selection->waiting.count > 0) {
    sweep_add(selection->sweep, &selection->waiting);
    compact(selection, 0);
  }
}

/* Writes rows out until the pool has this much room, or is empty. */
static void spill(struct selection *selection, size_t room) {
  if (block_pool_has_room(&selection->pool, room)) return;
  hand_to_sweep(selection);
  while (!block_pool_has_room(&selection->pool, room) && sweep_advance(selection->sweep)) continue;
}

/* An eighth more than the rows, for blocks that cannot be filled to the end. */
static size_t room_for_batch(const struct selection *selection, const struct batch *batch) {
  const size_t rows = batch->bytes + batch->count * BLOCK_SHORT_HEADER_SIZE;
  return rows + rows / 8 + 3 * selection->pool.page_size;
}

/* Whether merging the mini-runs is likely to shrink them. Duplicates within batches suggest more between batches. */
static bool expects_duplicates(const struct selection *selection) {
  const struct row_order *const order = &selection->merge.order;
  if (selection->is_sweeping) return false;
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

static struct run write_mini_run(struct selection *selection, const struct batch *batch) {
  const struct row_order *const order = &selection->merge.order;
  struct block_writer writer = block_writer_make(&selection->pool.supplier, order);
  const size_t kept = mini_run_write(order, batch, &writer);
  selection->rows_added += batch_copies(batch, batch->entries, batch->count);
  selection->rows_kept += kept;
  selection->rows_held += kept;
  return block_pool_take_run(&selection->pool, &writer);
}

/* Truncating costs a merge, so it waits until it halves the rows, or until the pool is full and it frees an eighth. */
static bool holds_surplus(const struct selection *selection, const struct batch *batch) {
  const uint64_t limit = selection->merge.order.limit;
  const uint64_t held = selection->rows_held;
  if (limit == 0) return false;
  return held / 2 >= limit ||
         (held - held / 8 > limit && !block_pool_has_room(&selection->pool, 2 * room_for_batch(selection, batch)));
}

/* Drops the surplus of all groups whenever the rows have grown severalfold, so that memory follows the result. */
static void thin_groups(struct selection *selection) {
  const uint64_t held = selection->rows_held;
  if (selection->merge.order.group_limit == 0 || held < selection->next_thinning ||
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
  run_list_add(&selection->waiting, write_mini_run(selection, batch));
  if (selection->is_sweeping) {
    hand_to_sweep(selection);
    return;
  }
  if (holds_surplus(selection, batch)) truncate_to_limit(selection);
  thin_groups(selection);
  limit_mini_runs(selection);
}

void selection_expect_spill(struct selection *selection) {
  if (!expects_duplicates(selection) && selection->merge.order.limit == 0) hand_to_sweep(selection);
}

void selection_drain(struct selection *selection, bool keep) {
  const size_t mini_runs = sweep_held(selection->sweep) + selection->waiting.count;
  spill(selection, keep ? room_to_compact(selection, mini_runs) : SIZE_MAX);
}

bool selection_finish(struct selection *selection, bool has_spilled) {
  sweep_leave(selection->sweep, &selection->merge, &selection->waiting);
  if (!has_spilled) return false;
  const struct run rest_of_run = merge_into_pool(selection);
  compact(selection, 0);
  const bool has_next_run = selection->waiting.count > 0;
  run_list_add(&selection->waiting, rest_of_run);
  return has_next_run;
}
