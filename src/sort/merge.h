/* The one k-way merge. It serves replacement selection, the merge passes and the final merge.
 *
 * Runs are stored with prefix truncation (block.h), and a row's stored prefix length is the offset of its offset-value
 * code. So the merge gets its codes from the runs without comparing anything, the tree of losers (loser_tree.h) orders
 * them, and the winner's code is again the prefix length with which to store it in the next run. The work of comparing
 * is thus kept from pass to pass instead of being done again.
 *
 * The codes also serve the operators, as in Graefe and Do, "Offset-value coding in database query processing". A code
 * of zero means a duplicate, and an offset that reaches past the keys means the same group. Rows that the order says to
 * combine are combined here, in every merge, so a run never holds a group twice.
 *
 * Only the row yielded last is ever rebuilt in full. A run's next row needs no more than its own stored bytes, since
 * what it omits it shares with that row.
 *
 * Call order: merge_init; merge_restart, optionally merge_stop_at, merge_add for each run, merge_start; merge_next
 * until false. Between two rows, more runs may be added and merge_start called again. */
#ifndef OVCSORT_SORT_MERGE_H
#define OVCSORT_SORT_MERGE_H

#include "ovc/loser_tree.h"
#include "run/block_pool.h"

struct merge_cursor {
  struct block *block; /* NULL once spent */
  const struct block *last;
};

struct merge {
  struct row row; /* the row yielded last, whole; before that, the lower bound */
  size_t offset;  /* whole chunks that it shares with the row before; for the first row, with the lower bound */
  /* Under a group limit: the copies yielded of the wide group of `row`. A consumer sets it if that began before the
   * lower bound. */
  uint64_t group_count;
  struct loser_tree tree;
  struct row *heads; /* by leaf */
  struct merge_cursor *cursors;
  size_t count;
  size_t capacity;
  size_t stop_leaf; /* the leaf that holds the upper bound, or SIZE_MAX */
  struct buffer storage;
  struct row_order order;
  struct block_pool *pool; /* if not NULL, blocks go back to it as they drain */
};

void merge_init(struct merge *merge, const struct row_order *order, struct block_pool *pool);
void merge_release(struct merge *merge);

/* Forgets all runs. Rows below `low` will be skipped; NULL skips none. */
void merge_restart(struct merge *merge, const struct row *low);

/* Ends the merge before the first row that is not below `high`, whose bytes must outlast the merge. */
void merge_stop_at(struct merge *merge, const struct row *high);

/* Adds the blocks from `first` to `last`, or to the end of the chain if that is NULL. Only the first block may hold
 * rows below merge->row. Returns false if no row is left to add. */
bool merge_add(struct merge *merge, struct block *first, const struct block *last);

void merge_start(struct merge *merge);

/* Merges what is left into a block writer. */
void merge_drain(struct merge *merge, struct block_writer *writer);

/* Gives the blocks that are left back to the pool. */
void merge_discard(struct merge *merge);

/* The slow paths of merge_next. */
ovc_t merge_advance_slowly(struct merge *merge, size_t leaf);
bool merge_winner_joins_group(const struct merge *merge);
void merge_combine_winner(struct merge *merge);
bool merge_next_within_group_limit(struct merge *merge);
void merge_check_winner(const struct merge *merge);

/* `head` is the winner, in `leaf`, and the next row of its block is `at`. */
static ALWAYS_INLINE void merge_replace_winner(struct merge *merge, enum row_kind kind, size_t leaf, struct row *head,
                                               const uint8_t *at) {
  const uint32_t header = bytes_load32(at);
  ovc_t code;
  if (LIKELY(block_header_is_short(header))) {
    code = block_short_code(at, header, kind);
    block_read_short(at, header, kind, head);
    /* With hundreds of runs the hardware cannot follow them all. This run's turn comes again many rows later. */
    __builtin_prefetch(block_after_row(head));
    __builtin_prefetch(block_after_row(head) + CACHE_LINE);
    __builtin_prefetch(block_after_row(head) - CACHE_LINE / 2);
  } else {
    code = merge_advance_slowly(merge, leaf);
  }
  loser_tree_climb(&merge->tree, leaf, code);
}

/* Is the next row in the same group as merge->row? The codes tell, without a look at any key. Not for ROW_WHOLE. */
static ALWAYS_INLINE bool merge_group_continues(const struct merge *merge) {
  const ovc_t code = merge->tree.winner_code;
  if (code > (merge->order.kind == ROW_COMPARED ? OVC_DUPLICATE : ovc_greatest_at(merge->row.key_end / OVC_CHUNK)))
    return false;
  return code > OVC_SATURATED || merge_winner_joins_group(merge);
}

/* The same for the wide group, if the order has such. */
bool merge_wide_group_continues(const struct merge *merge);

static ALWAYS_INLINE bool merge_winner_combines(const struct merge *merge, enum row_kind kind) {
  if (kind == ROW_WHOLE) return merge->tree.winner_code == OVC_DUPLICATE;
  return merge->order.combines_groups && merge_group_continues(merge);
}

/* merge_next for a caller that knows the kind of rows, and has no use for merge->offset or a group limit. */
static ALWAYS_INLINE bool merge_next_in(struct merge *merge, enum row_kind kind) {
  struct loser_tree *const tree = &merge->tree;
  size_t leaf = tree->winner;
  if (UNLIKELY(tree->winner_code >= OVC_FENCE || leaf == merge->stop_leaf)) return false;
  if (OVCSORT_CHECKED) merge_check_winner(merge);
  struct row *head = &merge->heads[leaf];
  const uint8_t *at = block_after_row(head);
  const size_t omitted = (size_t)head->omitted * OVC_CHUNK;
  merge->row.copies = head->copies;
  merge->row.size = head->size;
  merge->row.key_size = head->key_size;
  merge->row.key_end = head->key_end;
  bytes_copy(merge->storage.bytes + omitted, head->bytes + omitted, head->size - omitted);
  for (;;) {
    merge_replace_winner(merge, kind, leaf, head, at);
    if (LIKELY(!merge_winner_combines(merge, kind))) return true;
    if (OVCSORT_CHECKED) merge_check_winner(merge);
    leaf = tree->winner;
    head = &merge->heads[leaf];
    at = block_after_row(head);
    merge->row.copies += head->copies;
    if (kind != ROW_WHOLE && merge->order.combine_payloads) merge_combine_winner(merge);
  }
}

/* Moves on to the next row. Returns false when there is none. */
static ALWAYS_INLINE bool merge_next(struct merge *merge) {
  if (UNLIKELY(merge->order.group_limit > 0)) return merge_next_within_group_limit(merge);
  if (merge->tree.winner_code >= OVC_FENCE) return false;
  merge->offset = loser_tree_winner_offset(&merge->tree);
  return merge_next_in(merge, merge->order.kind);
}

#endif
