/* A tree of losers over offset-value codes: the priority queue of every merge.
 *
 * A tree of losers (Knuth, The Art of Computer Programming, volume 3, section 5.4.1) is a tournament among k sorted
 * inputs, its leaves. Each inner node remembers who lost the match there. When the winner is replaced by the next row
 * of its input, that row replays only the matches on its own path to the root: log k comparisons, and no more, where a
 * heap takes up to twice as many.
 *
 * That fixed path is what makes offset-value codes (code.h) work, as Do and Graefe show in "Robust and Efficient
 * Sorting with Offset-Value Coding". Each node keeps its loser's code relative to the row that beat it. Everything on
 * the winner's path lost to the winner, and so is coded relative to it; and so is the winner's successor, by its run's
 * prefix truncation. The successor therefore climbs by comparing integers. Keys are read only where two codes are
 * equal, and never before the offset, so no byte of a shared prefix is compared twice and leaves can point straight
 * into prefix-truncated runs. The winner's code also comes out for free, and tells the consumer where duplicates and
 * groups end.
 *
 * Of equal rows, the one in the lower leaf wins.
 *
 * Call order: loser_tree_reset, loser_tree_set_leaf for each leaf, loser_tree_build; then for each winner, put its
 * successor in its row and call loser_tree_replace_winner. */
#ifndef OVCSORT_OVC_LOSER_TREE_H
#define OVCSORT_OVC_LOSER_TREE_H

#include "ovc/row.h"

/* All zero is an empty tree that has yet to be reset. */
struct loser_tree {
  ovc_t winner_code; /* relative to the winner before; a fence when all leaves are spent */
  size_t winner;
  ovc_t rival;            /* the least code on the winner's path, or 0 if that is not known */
  ovc_t *codes;           /* by node; the root is node 1, and the leaves' places follow the nodes */
  uint32_t *losers;       /* by node */
  const struct row *rows; /* by leaf: the caller's */
  uint32_t *long_offsets; /* by leaf: the true offset, while its code is OVC_SATURATED */
  const struct row_order *order;
  size_t width;    /* leaves, rounded up to a power of two, so that all climbs are equally long */
  uint64_t spread; /* width / leaves, times 2^32: spreading the unused places evenly keeps the tree balanced */
  size_t capacity;
  uint64_t row_comparisons; /* counted in checked builds */
};

void loser_tree_reset(struct loser_tree *tree, const struct row_order *order, const struct row *rows, size_t leaves);

/* The leaf's row shares exactly `shared` bytes of key with a base that is the same for all leaves. */
void loser_tree_set_leaf(struct loser_tree *tree, size_t leaf, size_t shared);
void loser_tree_build(struct loser_tree *tree);
void loser_tree_release(struct loser_tree *tree);

/* The code for a leaf's row that shares exactly `shared` bytes of key with its base. */
static ALWAYS_INLINE ovc_t loser_tree_code(struct loser_tree *tree, size_t leaf, size_t shared) {
  const ovc_t code = ovc_after(tree->rows[leaf].bytes, tree->rows[leaf].key_size, shared);
  if (UNLIKELY(code == OVC_SATURATED)) tree->long_offsets[leaf] = (uint32_t)(shared / OVC_CHUNK);
  return code;
}

static inline size_t loser_tree_place(const struct loser_tree *tree, size_t leaf) {
  return tree->width + (size_t)(leaf * tree->spread >> 32);
}

/* The code for a spent leaf. No two are equal, so fences never need a tie resolved. */
static inline ovc_t loser_tree_fence(const struct loser_tree *tree, size_t leaf) {
  return OVC_FENCE | loser_tree_place(tree, leaf);
}

/* How many whole chunks the winner shares with the winner before. */
static inline size_t loser_tree_winner_offset(const struct loser_tree *tree) {
  if (LIKELY(tree->winner_code > OVC_SATURATED)) return ovc_offset(tree->winner_code);
  return tree->winner_code == OVC_DUPLICATE ? tree->rows[tree->winner].key_size / OVC_CHUNK
                                            : tree->long_offsets[tree->winner];
}

/* `leaf` and the leaf at `node` both have `code`. Leaves the loser at the node, recoded, and returns the winner. */
size_t loser_tree_resolve_tie(struct loser_tree *tree, size_t node, size_t leaf, ovc_t code);

/* Finds the runner-up. For as long as the same leaf keeps winning, its rows are then compared with that alone, and do
 * not climb the tree. */
void loser_tree_find_rival(struct loser_tree *tree);

struct contender {
  ovc_t code;
  size_t leaf;
};

/* Puts the lesser code in `a`, and returns whether the two are equal. Who wins is a coin toss, so this must not branch;
 * and compilers turn four conditional moves into a branch. */
static ALWAYS_INLINE bool loser_tree_order_pair(struct contender *a, struct contender *b) {
#ifdef BYTES_SSE2
  bool tied;
  uint64_t was_a;
  __asm__("cmp %[a_code], %[b_code]\n\t"
          "mov %[a_code], %[was_a]\n\t"
          "cmovb %[b_code], %[a_code]\n\t"
          "cmovb %[was_a], %[b_code]\n\t"
          "mov %[a_leaf], %[was_a]\n\t"
          "cmovb %[b_leaf], %[a_leaf]\n\t"
          "cmovb %[was_a], %[b_leaf]"
          : [a_code] "+r"(a->code), [a_leaf] "+r"(a->leaf), [b_code] "+r"(b->code), [b_leaf] "+r"(b->leaf),
            [was_a] "=&r"(was_a), "=@cce"(tied));
  return tied;
#else
  const struct contender was_b = *b;
  const size_t swap = (was_b.leaf ^ a->leaf) & -(size_t)(was_b.code < a->code);
  const ovc_t least = was_b.code < a->code ? was_b.code : a->code;
  *b = (struct contender){was_b.code ^ a->code ^ least, was_b.leaf ^ swap};
  *a = (struct contender){least, a->leaf ^ swap};
  return a->code == b->code;
#endif
}

/* Plays `*leaf` against the leaf at `node`. The loser stays there; the winner is left in `*leaf` and `*code`. */
static ALWAYS_INLINE void loser_tree_play(struct loser_tree *tree, ovc_t *codes, uint32_t *losers, size_t node,
                                          size_t *leaf, ovc_t *code) {
  struct contender stays = {codes[node], losers[node]};
  struct contender climbs = {*code, *leaf};
  if (OVCSORT_CHECKED) tree->row_comparisons += climbs.code < OVC_FENCE && stays.code < OVC_FENCE;
  const bool tied = loser_tree_order_pair(&climbs, &stays);
  codes[node] = stays.code;
  losers[node] = (uint32_t)stays.leaf;
  *code = climbs.code;
  *leaf = UNLIKELY(tied) ? loser_tree_resolve_tie(tree, node, climbs.leaf, climbs.code) : climbs.leaf;
}

/* The rows of a wide tree do not all stay in the level 1 cache. Each is fetched when it becomes one of the finalists,
 * about that many rows before it wins. */
enum { LOSER_TREE_WIDE = 256, LOSER_TREE_FINALISTS = 16 };

/* How many bytes ahead to prefetch in a leaf that keeps winning. It is read too fast for one row ahead to be enough. */
enum { LOSER_TREE_STREAK_AHEAD = 1024 };

/* loser_tree_replace_winner for a caller that has tree->winner in a register, as `leaf`. */
static ALWAYS_INLINE void loser_tree_climb(struct loser_tree *tree, size_t leaf, ovc_t code) {
  INVARIANT(leaf == tree->winner);
  if (UNLIKELY(tree->rival != 0)) {
    if (code < tree->rival) {
      tree->winner_code = code;
      __builtin_prefetch(tree->rows[leaf].bytes + tree->rows[leaf].size + LOSER_TREE_STREAK_AHEAD);
      return;
    }
    tree->rival = 0;
  }
  ovc_t *const codes = tree->codes;
  uint32_t *const losers = tree->losers;
  size_t node = loser_tree_place(tree, leaf) / 2;
  if (node >= LOSER_TREE_WIDE / 2) {
    for (; node >= LOSER_TREE_FINALISTS; node /= 2) loser_tree_play(tree, codes, losers, node, &leaf, &code);
    if (LIKELY(code < OVC_FENCE)) row_prefetch(&tree->rows[leaf]);
  }
  for (; node > 0; node /= 2) loser_tree_play(tree, codes, losers, node, &leaf, &code);
  tree->winner = leaf;
  tree->winner_code = code;
}

/* Replaces the winner by its successor from the same leaf, whose `code` is relative to the old winner. */
static ALWAYS_INLINE void loser_tree_replace_winner(struct loser_tree *tree, ovc_t code) {
  loser_tree_climb(tree, tree->winner, code);
}

#endif
