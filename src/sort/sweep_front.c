#include "sort/sweep_front.h"

#include "base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>

struct sweep_source {
  struct block *next;  /* the first block that no range has taken, or NULL */
  struct block *open;  /* the last block taken, whose later rows may fall in later ranges; or NULL */
  struct block *first; /* where the range being planned starts */
  size_t owner;
  atomic_bool is_spent; /* a range has found that no rows are left */
};

void sweep_front_add(struct sweep_front *front, struct block *first, size_t owner) {
  if (front->count == front->capacity) {
    front->sources = memory_grow(front->sources, &front->capacity, front->count + 1, sizeof(struct sweep_source *));
    front->next_rows = memory_resize(front->next_rows, front->capacity, sizeof *front->next_rows);
  }
  struct sweep_source *const source = memory_allocate(sizeof *source);
  *source = (struct sweep_source){.next = first, .owner = owner};
  front->next_rows[front->count] = block_first_row(first, front->order->kind);
  front->sources[front->count++] = source;
}

/* Returns the size of the block. */
static size_t take_block(struct sweep_front *front) {
  struct loser_tree *const tree = &front->upcoming;
  struct sweep_source *const source = front->sources[tree->winner];
  struct row *const row = &front->next_rows[tree->winner];
  const struct span before = row_key(row);
  source->open = source->next;
  source->next = source->open->next;
  if (!source->first) source->first = source->open;
  ovc_t code = loser_tree_fence(tree, tree->winner);
  if (source->next) {
    *row = block_first_row(source->next, front->order->kind);
    code = loser_tree_code(tree, tree->winner,
                           bytes_mismatch(before.bytes, row->bytes, 0, size_min(before.size, row->key_size)));
    block_prefetch_next(source->next);
  }
  loser_tree_replace_winner(tree, code);
  return source->open->size;
}

static void take_blocks(struct sweep_front *front, size_t size) {
  struct loser_tree *const tree = &front->upcoming;
  loser_tree_reset(tree, front->order, front->next_rows, front->count);
  for (size_t i = 0; i < front->count; i++) {
    struct sweep_source *const source = front->sources[i];
    source->first = source->open;
    if (!source->next) continue;
    loser_tree_set_leaf(tree, i, 0);
    block_prefetch_next(source->next);
  }
  loser_tree_build(tree);
  for (size_t taken = 0; taken < size && tree->winner_code < OVC_FENCE;) taken += take_block(front);
  row_copy_assign(&front->reached, tree->winner_code < OVC_FENCE ? &front->next_rows[tree->winner] : NULL);
  /* Rows that combine must be in one range, or the run would hold their group twice. */
  if (front->reached.exists && front->order->kind != ROW_WHOLE && front->order->combines_groups)
    memset(front->reached.storage.bytes + front->reached.row.key_end, 0, ROW_SEQUENCE_SIZE);
}

void sweep_front_advance(struct sweep_front *front, size_t size, struct sweep_range *range) {
  row_copy_assign(&range->low, row_copy_get(&front->reached));
  take_blocks(front, size);
  row_copy_assign(&range->high, row_copy_get(&front->reached));
  range->parts = memory_grow(range->parts, &range->capacity, front->count, sizeof *range->parts);
  range->count = 0;
  size_t kept = 0;
  for (size_t i = 0; i < front->count; i++) {
    struct sweep_source *const source = front->sources[i];
    const bool is_last = !front->reached.exists || source->is_spent;
    if (source->first)
      range->parts[range->count++] =
          (struct sweep_part){source, source->first, source->open, source->owner, !source->next, is_last};
    if (is_last) continue;
    front->next_rows[kept] = front->next_rows[i];
    front->sources[kept++] = source;
  }
  front->count = kept;
}

void sweep_front_give_back(const struct sweep_front *front, size_t owner, struct merge *merge) {
  merge_restart(merge, row_copy_get(&front->reached));
  for (size_t i = 0; i < front->count; i++) {
    const struct sweep_source *const source = front->sources[i];
    if (source->owner == owner) (void)merge_add(merge, source->open ? source->open : source->next, NULL);
  }
}

void sweep_front_release(struct sweep_front *front) {
  for (size_t i = 0; i < front->count; i++) free(front->sources[i]);
  free(front->sources);
  free(front->next_rows);
  loser_tree_release(&front->upcoming);
  buffer_release(&front->reached.storage);
}

void sweep_range_start_merge(const struct sweep_range *range, struct merge *merge) {
  merge_restart(merge, row_copy_get(&range->low));
  if (range->high.exists) merge_stop_at(merge, &range->high.row);
  for (size_t i = 0; i < range->count; i++) {
    const struct sweep_part *const part = &range->parts[i];
    if (!merge_add(merge, part->first, part->last) && part->has_all_blocks) part->source->is_spent = true;
  }
  merge_start(merge);
}

void sweep_range_release(struct sweep_range *range) {
  buffer_release(&range->low.storage);
  buffer_release(&range->high.storage);
  free(range->parts);
}
