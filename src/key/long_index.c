#include "key/long_index.h"

#include <stdlib.h>

#include "base/checksum.h"
#include "base/memory.h"

/* A code has this many bytes of value. Each level by rank follows this many by content. */
enum { VALUE_SIZE = 16, CONTENT_LEVELS = 3 };

enum side_code { BELOW = 1, SAME, ABOVE };

/* A new rank lies a step from its neighbour if it can, so that many keys in order do not use up the room. Ranks are
 * even, and the odd number after one stands for all keys between it and the next. */
#define RANK_STEP (UINT64_C(1) << 24)
#define RANK_END (UINT64_MAX - 1)

/* Keys that have had the same label so far. Should hashes collide, it has others too, which does no harm: all still
 * share `shared` bytes of tail with the parent, and so with each other. */
struct bucket {
  uint64_t hash; /* of their first bytes and their label */
  uint64_t level;
  uint64_t parent; /* the address of the last reference */
  uint64_t shared;
};

/* The index is a treap: a search tree that is also a heap of random priorities, and so is balanced. It is in order of
 * the buckets, and within one by rank, of the tails. */
struct index_node {
  struct index_node *children[2];
  struct bucket bucket;
  struct stashed_text tail;
  uint64_t rank;
};

/* One key on its way down the tree, at one level. Of each pair, the first is for the neighbour below. */
struct search {
  struct span text; /* its tail */
  struct stashed_text tail;
  struct bucket bucket;
  uint64_t ranks[2];
  size_t shared[2];
  const struct index_node *found; /* the node with this key; or by content, the reference */
  enum side_code side;            /* on which it lies of that */
};

static bool is_by_rank(const struct bucket *bucket) { return bucket->level % (CONTENT_LEVELS + 1) == CONTENT_LEVELS; }

static uint64_t priority_of(const struct index_node *node) {
  return checksum_of((struct span){(const uint8_t *)&node->tail, sizeof node->tail}, node->bucket.hash);
}

/* Returns NULL if there is no rank left between its neighbours. */
static struct index_node *make_node(struct search *search) {
  const uint64_t low = search->ranks[0];
  const uint64_t high = search->ranks[1];
  const uint64_t half = (high - low) / 4 * 2;
  if (half == 0) return NULL;
  const uint64_t step = (low == 0) == (high == RANK_END) || half < RANK_STEP ? half : RANK_STEP;
  struct index_node *const node = memory_allocate(sizeof *node);
  stash_add_described(&search->tail, search->text);
  *node =
      (struct index_node){.bucket = search->bucket, .tail = search->tail, .rank = low == 0 ? high - step : low + step};
  return node;
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is about twice the logarithm of the number of keys. */
static void find_or_add(struct index_node **link, struct search *search) {
  struct index_node *const node = *link;
  if (!node) {
    search->found = *link = make_node(search);
    search->side = SAME;
    return;
  }
  int order = memcmp(&search->bucket, &node->bucket, sizeof node->bucket);
  if (order == 0) {
    /* What it shares with both neighbours, it shares with all keys between them. */
    size_t shared = size_min(search->shared[0], search->shared[1]);
    order = stash_compare(search->text, &node->tail, &shared);
    search->shared[order < 0] = shared;
    search->ranks[order < 0] = node->rank;
    search->side = order == 0 ? SAME : order < 0 ? BELOW : ABOVE;
    search->found = node;
    if (order == 0 || !is_by_rank(&search->bucket)) return;
  }
  const size_t side = order > 0;
  find_or_add(&node->children[side], search);
  struct index_node *const child = node->children[side];
  if (!child || search->found != child || priority_of(child) <= priority_of(node)) return;
  node->children[side] = child->children[!side];
  child->children[!side] = node;
  *link = child;
}

static void append_word(struct buffer *label, uint64_t word) {
  bytes_store_big(buffer_reserve(label, sizeof word), word);
  label->size += sizeof word;
}

/* The later a key differs from the reference, the closer it lies. */
static void append_code(struct buffer *label, struct search *search) {
  buffer_append_byte(label, (uint8_t)search->side);
  if (search->side == SAME) return;
  const size_t shared = search->shared[search->side == BELOW];
  const struct span value = span_first(span_after(search->text, shared), VALUE_SIZE);
  append_word(label, search->side == BELOW ? shared : ~(uint64_t)shared);
  buffer_append(label, value);
  for (size_t at = value.size; at < VALUE_SIZE; at++) buffer_append_byte(label, 0);
  buffer_append_byte(label, (uint8_t)value.size);
  search->bucket.parent = (uintptr_t)search->found;
  search->bucket.shared = shared;
}

struct stashed_text long_index_label(const struct long_writer *writer, struct span text, struct buffer *label) {
  struct search search = {.text = span_after(text, writer->limit),
                          .bucket.hash = checksum_of(span_first(text, writer->limit), 0)};
  search.tail = stash_describe(&writer->store->tails, search.text, writer->origin);
  monitor_enter(&writer->index->monitor);
  for (;; search.bucket.level++) {
    const size_t start = label->size;
    search.ranks[0] = 0;
    search.ranks[1] = RANK_END;
    search.shared[0] = search.shared[1] = (size_t)search.bucket.shared;
    find_or_add(&writer->index->root, &search);
    if (is_by_rank(&search.bucket))
      append_word(label, search.found ? search.found->rank : search.ranks[0] + 1);
    else
      append_code(label, &search);
    if (search.found && search.side == SAME) break;
    search.bucket.hash = checksum_of(span_after(buffer_span(label), start), search.bucket.hash);
  }
  monitor_leave(&writer->index->monitor);
  return search.found->tail;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as find_or_add. */
static void release_tree(struct index_node *node) {
  if (!node) return;
  release_tree(node->children[0]);
  release_tree(node->children[1]);
  free(node);
}

void long_index_release(struct long_index *index) { release_tree(index->root); }
