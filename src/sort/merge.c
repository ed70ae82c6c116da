#include "sort/merge.h"

#include <stdlib.h>

/* Makes the storage fit a row. Rows with short headers always fit. */
static void fit_row(struct merge *merge, size_t size) {
  if (size <= merge->storage.capacity) return;
  buffer_grow(&merge->storage, size);
  merge->row.bytes = merge->storage.bytes;
}

void merge_init(struct merge *merge, const struct row_order *order, struct block_pool *pool) {
  *merge = (struct merge){.order = *order, .pool = pool, .stop_leaf = SIZE_MAX};
}

void merge_release(struct merge *merge) {
  loser_tree_release(&merge->tree);
  buffer_release(&merge->storage);
  free(merge->heads);
  free(merge->cursors);
  *merge = (struct merge){0};
}

void merge_restart(struct merge *merge, const struct row *low) {
  fit_row(merge, BLOCK_SHORT_ROW_LIMIT);
  merge->count = 0;
  merge->group_count = 0;
  merge->stop_leaf = SIZE_MAX;
  merge->row = low ? *low : (struct row){0};
  merge->row.bytes = merge->storage.bytes;
  if (!low) return;
  fit_row(merge, low->size);
  memcpy(merge->storage.bytes, low->bytes, low->size);
}

static void add_leaf(struct merge *merge, const struct row *head, struct merge_cursor cursor) {
  if (merge->count == merge->capacity) {
    merge->heads = memory_grow(merge->heads, &merge->capacity, merge->count + 1, sizeof *merge->heads);
    merge->cursors = memory_resize(merge->cursors, merge->capacity, sizeof *merge->cursors);
  }
  fit_row(merge, head->size);
  merge->heads[merge->count] = *head;
  merge->cursors[merge->count++] = cursor;
}

/* The bound takes part like a row. In the lowest leaf it wins ties, and when it wins, the merge is over. */
void merge_stop_at(struct merge *merge, const struct row *high) {
  INVARIANT(merge->count == 0);
  merge->stop_leaf = 0;
  add_leaf(merge, high, (struct merge_cursor){0});
}

/* The bytes of key that a row shares with merge->row, given that they share those it omits. */
static size_t shared_with_row(const struct merge *merge, const struct row *row) {
  return bytes_mismatch(row->bytes, merge->row.bytes, (size_t)row->omitted * OVC_CHUNK,
                        size_min(row->key_size, merge->row.key_size));
}

static bool is_below_row(const struct merge *merge, const struct row *row, size_t shared) {
  const struct row *const bound = &merge->row;
  if (shared < bound->key_size) return shared == row->key_size || row->bytes[shared] < bound->bytes[shared];
  return merge->order.kind == ROW_COMPARED && bound->size > 0 && shared == row->key_size &&
         row_compare_tied(&merge->order, row, bound) < 0;
}

/* Finds the block's first row that is not below merge->row. Most rows are passed over by their headers alone: one
 * that omits the chunk in which the row before fell short of the bound falls short in the same way. */
static bool seek_in_block(const struct merge *merge, const struct block *block, struct row *row) {
  size_t shared_chunks = 0;
  for (const uint8_t *at = block->rows; block_read(at, merge->order.kind, row); at = block_after_row(row)) {
    if (row->omitted > shared_chunks) continue;
    const size_t shared = shared_with_row(merge, row);
    if (!is_below_row(merge, row, shared)) return true;
    shared_chunks = shared / OVC_CHUNK;
  }
  return false;
}

/* Moves to the first row of the next block, if there is one. */
static bool enter_next_block(struct merge *merge, struct merge_cursor *cursor, struct row *head) {
  struct block *const drained = cursor->block;
  cursor->block = drained == cursor->last ? NULL : drained->next;
  if (merge->pool) block_pool_release(merge->pool, drained);
  if (!cursor->block) return false;
  *head = block_first_row(cursor->block, merge->order.kind);
  if (cursor->block != cursor->last) block_prefetch_next(cursor->block);
  return true;
}

bool merge_add(struct merge *merge, struct block *first, const struct block *last) {
  struct merge_cursor cursor = {first, last};
  struct row head;
  if (!seek_in_block(merge, first, &head) && !enter_next_block(merge, &cursor, &head)) return false;
  add_leaf(merge, &head, cursor);
  return true;
}

void merge_start(struct merge *merge) {
  size_t live = 0;
  for (size_t leaf = 0; leaf < merge->count; leaf++) {
    if (!merge->cursors[leaf].block && leaf != merge->stop_leaf) continue;
    merge->heads[live] = merge->heads[leaf];
    merge->cursors[live++] = merge->cursors[leaf];
  }
  merge->count = live;
  loser_tree_reset(&merge->tree, &merge->order, merge->heads, live);
  for (size_t leaf = 0; leaf < live; leaf++)
    loser_tree_set_leaf(&merge->tree, leaf, shared_with_row(merge, &merge->heads[leaf]));
  loser_tree_build(&merge->tree);
}

ovc_t merge_advance_slowly(struct merge *merge, size_t leaf) {
  struct row *const head = &merge->heads[leaf];
  size_t shared;
  if (block_read(block_after_row(head), merge->order.kind, head)) {
    shared = (size_t)head->omitted * OVC_CHUNK;
  } else {
    if (!enter_next_block(merge, &merge->cursors[leaf], head)) return loser_tree_fence(&merge->tree, leaf);
    shared = shared_with_row(merge, head);
    /* Find the runner-up only at block boundaries. That is cheap, and still lets a run that keeps winning bypass the
     * tree. */
    loser_tree_find_rival(&merge->tree);
  }
  fit_row(merge, head->size);
  return loser_tree_code(&merge->tree, leaf, shared);
}

/* Decides for the two codes that leave it open: a saturated one, and an equal key whose payload is yet to be compared.
 */
bool merge_winner_joins_group(const struct merge *merge) {
  const struct row_order *const order = &merge->order;
  if (order->kind == ROW_SEQUENCED) return loser_tree_winner_offset(&merge->tree) >= merge->row.key_end / OVC_CHUNK;
  return order->compare_payloads(order->context, row_payload(&merge->row),
                                 row_payload(&merge->heads[merge->tree.winner])) == 0;
}

void merge_combine_winner(struct merge *merge) {
  struct row *const row = &merge->row;
  INVARIANT(row->key_end == merge->heads[merge->tree.winner].key_end && row->key_end % OVC_CHUNK == 0);
  merge->storage.size = row->size;
  merge->order.combine_payloads(merge->order.context, &merge->storage, (size_t)row->key_end + ROW_SEQUENCE_SIZE,
                                row_payload(&merge->heads[merge->tree.winner]));
  row->bytes = merge->storage.bytes;
  row->size = (uint32_t)merge->storage.size;
  row->key_size = row_key_size(merge->order.kind, row->size, row->key_end);
}

/* Whether the winner, with this offset, is in the same wide group as merge->row. */
static ALWAYS_INLINE bool winner_joins_wide_group(const struct merge *merge, size_t offset) {
  const struct row_order *const order = &merge->order;
  const uint32_t mark = row_group_mark(&merge->row);
  if (LIKELY(!(mark & ROW_MARK_IN_PAYLOAD))) return offset >= mark;
  return merge->tree.winner_code == OVC_DUPLICATE &&
         order->compare_payloads(order->context, row_group_payload(&merge->row),
                                 row_payload(&merge->heads[merge->tree.winner])) == 0;
}

bool merge_wide_group_continues(const struct merge *merge) {
  if (!merge->order.has_wide_groups) return merge_group_continues(merge);
  return merge->tree.winner_code < OVC_FENCE && winner_joins_wide_group(merge, loser_tree_winner_offset(&merge->tree));
}

/* The first row of the next group differs from all rows of this one in the same chunk. So its offset holds however many
 * of them are left out. */
bool merge_next_within_group_limit(struct merge *merge) {
  const uint64_t limit = merge->order.group_limit;
  do {
    if (merge->tree.winner_code >= OVC_FENCE || merge->tree.winner == merge->stop_leaf) return false;
    merge->offset = loser_tree_winner_offset(&merge->tree);
    if (merge->group_count > 0 && !winner_joins_wide_group(merge, merge->offset)) merge->group_count = 0;
    (void)merge_next_in(merge, merge->order.kind);
  } while (merge->group_count == limit);
  if (merge->row.copies > limit - merge->group_count) merge->row.copies = limit - merge->group_count;
  merge->group_count += merge->row.copies;
  return true;
}

static void check_winner(const struct merge *merge) {
  const struct row *const head = &merge->heads[merge->tree.winner];
  const size_t shared = shared_with_row(merge, head);
  INVARIANT((size_t)head->omitted * OVC_CHUNK <= merge->row.key_size);
  INVARIANT(!is_below_row(merge, head, shared));
  /* After a combine the tree's base is the combined row, which differs from merge->row in its sequence number. */
  if (merge->order.kind == ROW_SEQUENCED && merge->order.combines_groups && shared >= head->key_end) {
    INVARIANT(loser_tree_winner_offset(&merge->tree) >= head->key_end / OVC_CHUNK);
    return;
  }
  INVARIANT(merge->tree.winner_code == ovc_after(head->bytes, head->key_size, shared));
  INVARIANT(loser_tree_winner_offset(&merge->tree) == shared / OVC_CHUNK);
}

void merge_check_winner(const struct merge *merge) {
  const uint64_t compared = bytes_compared;
  check_winner(merge);
  bytes_compared = compared;
}

void merge_drain(struct merge *merge, struct block_writer *writer) {
  while (merge_next(merge))
    if (!block_writer_try_append(writer, merge->row, merge->offset))
      block_writer_append(writer, &merge->row, merge->offset);
}

void merge_discard(struct merge *merge) {
  for (size_t leaf = 0; leaf < merge->count; leaf++)
    while (merge->cursors[leaf].block) (void)enter_next_block(merge, &merge->cursors[leaf], &merge->heads[leaf]);
}
