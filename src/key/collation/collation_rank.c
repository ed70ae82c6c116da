#include "key/collation/collation_rank.h"

#include "base/checksum.h"
#include "key/collation/collation.h"
#include "os/thread.h"

#include <stdatomic.h>
#include <stdlib.h>

enum step { BEFORE = 1, HERE, AFTER };

enum {
  LONGEST_RANK = 16,   /* the tree is not balanced, and each step costs a strcoll and a byte of key */
  BYTES_PER_SLOT = 24, /* a node takes at least twice this, so the slots never fill */
};

/* A node's place in the arena, or 0. In a root, a few bits of the hash above that spare a look at most other nodes. */
typedef _Atomic uint32_t node_link;
#define PLACE_MASK ((uint32_t)COLLATION_RANKS_MOST_MEMORY - 1)

struct node {
  node_link children[2];
  node_link next; /* with the same weights, in no order */
  uint32_t weights_size;
  uint32_t text_size;
  uint32_t rank_size;
  uint8_t rank[LONGEST_RANK];
  uint8_t bytes[]; /* the weights, the text and a NUL */
};

struct collation_ranks {
  node_link *roots;
  size_t slot_mask;
  uint8_t *arena;
  size_t size;
  atomic_bool is_full; /* once it is, nothing changes again */
  _Alignas(2 * CACHE_LINE) struct monitor monitor;
  size_t used; /* guarded by the monitor, as is every change to the trees */
};

struct collation_ranks *collation_ranks_create(size_t memory) {
  struct collation_ranks *const ranks = memory_allocate_private(sizeof *ranks);
  size_t slots = 1;
  while (slots < memory / BYTES_PER_SLOT / 2) slots *= 2;
  *ranks = (struct collation_ranks){
      .slot_mask = slots - 1, .size = memory, .used = slots * sizeof *ranks->roots, .monitor = MONITOR_INITIALIZER};
  ranks->arena = memory_map(memory + BYTES_PADDING, true);
  ranks->roots = (void *)ranks->arena;
  return ranks;
}

void collation_ranks_destroy(struct collation_ranks *ranks) {
  memory_unmap(ranks->arena, ranks->size + BYTES_PADDING);
  free(ranks);
}

static struct node *node_at(const struct collation_ranks *ranks, uint32_t link) {
  return link ? (void *)(ranks->arena + (link & PLACE_MASK)) : NULL;
}
static struct span weights_of(const struct node *node) { return (struct span){node->bytes, node->weights_size}; }
static struct span text_of(const struct node *node) {
  return (struct span){node->bytes + node->weights_size, node->text_size};
}

static node_link *find_root(const struct collation_ranks *ranks, struct span weights, uint32_t hash,
                            struct node **root) {
  for (size_t slot = hash;; slot++) {
    node_link *const link = &ranks->roots[slot & ranks->slot_mask];
    const uint32_t found = *link;
    *root = node_at(ranks, found);
    if (!*root || ((found ^ hash) <= PLACE_MASK && span_equal(weights_of(*root), weights))) return link;
  }
}

/* Returns its place, or 0 if there is no room. */
static uint32_t make_node(struct collation_ranks *ranks, struct span weights, struct span text, struct span rank) {
  const size_t size = size_round_up(
      size_max(sizeof(struct node) + weights.size + text.size + 1, 2 * (size_t)BYTES_PER_SLOT), _Alignof(struct node));
  if (size > ranks->size - ranks->used) {
    ranks->is_full = true;
    return 0;
  }
  const uint32_t place = (uint32_t)ranks->used;
  struct node *const node = (void *)(ranks->arena + place);
  ranks->used += size;
  node->weights_size = (uint32_t)weights.size;
  node->text_size = (uint32_t)text.size;
  node->rank_size = (uint32_t)rank.size;
  memcpy(node->rank, rank.bytes, rank.size);
  memcpy(node->bytes, weights.bytes, weights.size);
  memcpy(node->bytes + weights.size, text.bytes, text.size);
  return place;
}

/* Walks the tree of these weights, and adds the text if `may_add`. Returns whether the rank is the text's own. */
static bool walk(struct collation_ranks *ranks, struct span weights, uint32_t hash, struct span text, bool may_add,
                 uint8_t *rank, size_t *size) {
  struct node *root;
  node_link *link = find_root(ranks, weights, hash, &root);
  int order = 1;
  *size = 0;
  for (struct node *node = root;
       node && *size + 1 < LONGEST_RANK && (order = collation_compare(text, text_of(node))) != 0;
       node = node_at(ranks, *link)) {
    rank[(*size)++] = order > 0 ? AFTER : BEFORE;
    link = &node->children[order > 0];
  }
  const bool has_room = *size + 1 < LONGEST_RANK;
  rank[(*size)++] = HERE;
  if (order == 0) return true;
  const uint32_t place = may_add && has_room ? make_node(ranks, weights, text, (struct span){rank, *size}) : 0;
  if (!place) return false;
  if (root) {
    node_at(ranks, place)->next = root->next;
    root->next = place;
  }
  *link = place | (hash & ~PLACE_MASK);
  return true;
}

bool collation_ranks_append(struct collation_ranks *ranks, struct span text, struct buffer *key, size_t weights_start,
                            struct buffer *scratch) {
  uint8_t *const rank = buffer_reserve(key, LONGEST_RANK);
  const struct span weights = span_after(buffer_span(key), weights_start);
  const bool was_full = ranks->is_full;
  const uint32_t hash = (uint32_t)checksum_of(weights, 0);
  struct node *root;
  (void)find_root(ranks, weights, hash, &root);
  if (was_full && !root) {
    buffer_append_byte(key, HERE);
    return false;
  }
  size_t searched = 0;
  for (const struct node *node = root; node && searched++ < LONGEST_RANK; node = node_at(ranks, node->next)) {
    if (!span_equal(text_of(node), text)) continue;
    memcpy(rank, node->rank, LONGEST_RANK);
    key->size += node->rank_size;
    return true;
  }
  buffer_assign(scratch, text);
  (void)buffer_string(scratch);
  if (!was_full) monitor_enter_eagerly(&ranks->monitor);
  size_t size;
  const bool is_own = walk(ranks, weights, hash, buffer_span(scratch), !ranks->is_full, rank, &size);
  if (!was_full) monitor_leave(&ranks->monitor);
  key->size += size;
  return is_own;
}
