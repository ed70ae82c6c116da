#include "ovc/loser_tree.h"

#include "base/memory.h"

#include <stdlib.h>

void loser_tree_reset(struct loser_tree *tree, const struct row_order *order, const struct row *rows, size_t leaves) {
  size_t width = 1;
  while (width < leaves) width *= 2;
  if (width > tree->capacity) {
    loser_tree_release(tree);
    tree->capacity = width;
    tree->codes = memory_allocate_private(2 * width * sizeof *tree->codes);
    tree->losers = memory_allocate_private(2 * width * sizeof *tree->losers);
    tree->long_offsets = memory_allocate_private(width * sizeof *tree->long_offsets);
  }
  tree->order = order;
  tree->rows = rows;
  tree->width = width;
  tree->spread = ((uint64_t)width << 32) / size_max(leaves, 1);
  for (size_t place = width; place < 2 * width; place++) {
    tree->codes[place] = OVC_FENCE | place;
    tree->losers[place] = 0;
  }
}

void loser_tree_set_leaf(struct loser_tree *tree, size_t leaf, size_t shared) {
  const size_t place = loser_tree_place(tree, leaf);
  tree->codes[place] = loser_tree_code(tree, leaf, shared);
  tree->losers[place] = (uint32_t)leaf;
}

/* Places enter from left to right. One that comes to a node from the left waits there for the winner from the
 * right; the winner of the whole tree ends up waiting at node 0. */
void loser_tree_build(struct loser_tree *tree) {
  for (size_t place = tree->width; place < 2 * tree->width; place++) {
    size_t leaf = tree->losers[place];
    ovc_t code = tree->codes[place];
    size_t from = place;
    for (; from > 1 && from % 2 == 1; from /= 2)
      loser_tree_play(tree, tree->codes, tree->losers, from / 2, &leaf, &code);
    tree->codes[from / 2] = code;
    tree->losers[from / 2] = (uint32_t)leaf;
  }
  tree->winner = tree->losers[0];
  tree->winner_code = tree->codes[0];
  tree->rival = 0;
}

void loser_tree_find_rival(struct loser_tree *tree) {
  ovc_t least = OVC_FENCE;
  for (size_t node = loser_tree_place(tree, tree->winner) / 2; node > 0; node /= 2)
    least = tree->codes[node] < least ? tree->codes[node] : least;
  tree->rival = least;
}

void loser_tree_release(struct loser_tree *tree) {
  free(tree->codes);
  free(tree->losers);
  free(tree->long_offsets);
  tree->codes = NULL;
  tree->losers = tree->long_offsets = NULL;
  tree->capacity = 0;
}

/* Leaves `leaf` or the node's own leaf at the node, and returns the other. */
static ALWAYS_INLINE size_t award(struct loser_tree *tree, size_t node, size_t leaf, bool leaf_loses) {
  const size_t other = tree->losers[node];
  const size_t swap = (leaf ^ other) & -(size_t)leaf_loses;
  tree->losers[node] = (uint32_t)(other ^ swap);
  return leaf ^ swap;
}

static size_t resolve_equal_keys(struct loser_tree *tree, size_t node, size_t leaf) {
  const size_t other = tree->losers[node];
  const int order =
      tree->order->kind == ROW_COMPARED ? row_compare_tied(tree->order, &tree->rows[leaf], &tree->rows[other]) : 0;
  tree->codes[node] = OVC_DUPLICATE;
  return award(tree, node, leaf, order ? order > 0 : leaf > other);
}

/* The keys are known to be equal before byte `from`. */
static ALWAYS_INLINE size_t resolve_from(struct loser_tree *tree, size_t node, size_t leaf, size_t from) {
  const struct row *const a = &tree->rows[leaf];
  const struct row *const b = &tree->rows[tree->losers[node]];
  const size_t limit = size_min(a->key_size, b->key_size);
  const size_t shared = bytes_mismatch(a->bytes, b->bytes, from, limit);
  if (shared == size_max(a->key_size, b->key_size)) return resolve_equal_keys(tree, node, leaf);
  const size_t winner = award(tree, node, leaf, bytes_order_at(row_key(a), row_key(b), shared) > 0);
  tree->codes[node] = loser_tree_code(tree, tree->losers[node], shared);
  return winner;
}

/* Both codes are saturated, so the true offsets are compared instead. Even very long prefixes are thus compared only
 * once. */
NEVER_INLINE static size_t resolve_saturated(struct loser_tree *tree, size_t node, size_t leaf) {
  const size_t offset = tree->long_offsets[leaf];
  const size_t other_offset = tree->long_offsets[tree->losers[node]];
  if (offset == other_offset) return resolve_from(tree, node, leaf, offset * OVC_CHUNK);
  return award(tree, node, leaf, offset < other_offset);
}

NEVER_INLINE static size_t resolve_any(struct loser_tree *tree, size_t node, size_t leaf, ovc_t code) {
  if (code == OVC_DUPLICATE) return resolve_equal_keys(tree, node, leaf);
  if (UNLIKELY(code == OVC_SATURATED)) return resolve_saturated(tree, node, leaf);
  return resolve_from(tree, node, leaf, (ovc_offset(code) + 1) * OVC_CHUNK);
}

/* This is on the merge's critical path. Nearly always the keys differ within one window, before either ends, and far
 * from where offsets saturate. That case is handled here, without the loop and the checks of resolve_any. */
size_t loser_tree_resolve_tie(struct loser_tree *tree, size_t node, size_t leaf, ovc_t code) {
  if (UNLIKELY(code <= ovc_greatest_at(OVC_OFFSET_LIMIT - 1 - BYTES_WINDOW / OVC_CHUNK)))
    return resolve_any(tree, node, leaf, code);
  const size_t other = tree->losers[node];
  const size_t from = (ovc_offset(code) + 1) * OVC_CHUNK;
  const uint8_t *const a = tree->rows[leaf].bytes + from;
  const uint8_t *const b = tree->rows[other].bytes + from;
  const uint32_t differences = bytes_differences(a, b);
  if (UNLIKELY(differences == 0)) return resolve_any(tree, node, leaf, code);
  const size_t more = (unsigned)__builtin_ctz(differences);
  const size_t shared = from + more;
  if (UNLIKELY(shared >= tree->rows[leaf].key_size) || UNLIKELY(shared >= tree->rows[other].key_size))
    return resolve_any(tree, node, leaf, code);
  const size_t winner = leaf ^ ((leaf ^ other) & -(size_t)(a[more] > b[more]));
  const size_t loser = winner ^ leaf ^ other;
  const size_t offset = (uint32_t)bytes_note_compared(from, shared) / OVC_CHUNK;
  tree->losers[node] = (uint32_t)loser;
  tree->codes[node] = ovc_of_rest(span_after(row_key(&tree->rows[loser]), offset * OVC_CHUNK), offset);
  return winner;
}
