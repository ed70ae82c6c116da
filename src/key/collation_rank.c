#include "key/collation_rank.h"

#include "base/checksum.h"
#include "key/collation.h"
#include "os/thread.h"

#include <stdatomic.h>
#include <stdlib.h>

enum step { BEFORE = 1, HERE, AFTER };

enum {
  LONGEST_LABEL = 16,  /* the tree is not balanced, and each step costs a strcoll and a byte of key */
  BYTES_PER_SLOT = 24, /* a node takes at least twice this, so the slots never fill */
};

/* A node's place in the arena, or 0. In a root, a few bits of the hash above that spare a look at most other nodes. */
typedef _Atomic uint32_t node_link;
#define PLACE_MASK ((uint32_t)LABELS_MOST_MEMORY - 1)

struct node {
  node_link children[2];
  node_link next; /* with the same weights, in no order */
  uint32_t weights_size;
  uint32_t text_size;
  uint32_t label_size;
  uint8_t label[LONGEST_LABEL];
  uint8_t bytes[]; /* the weights, the text and a NUL */
};

struct labels {
  node_link *roots;
  size_t slot_mask;
  uint8_t *arena;
  size_t size;
  atomic_bool is_full; /* once it is, nothing changes again */
  _Alignas(2 * CACHE_LINE) struct monitor monitor;
  size_t used; /* guarded by the monitor, as is every change to the trees */
};

struct labels *labels_create(size_t memory) {
  struct labels *const labels = memory_allocate_private(sizeof *labels);
  size_t slots = 1;
  while (slots < memory / BYTES_PER_SLOT / 2) slots *= 2;
  *labels = (struct labels){
      .slot_mask = slots - 1, .size = memory, .used = slots * sizeof *labels->roots, .monitor = MONITOR_INITIALIZER};
  labels->arena = memory_map(memory + BYTES_SLACK, true);
  labels->roots = (void *)labels->arena;
  return labels;
}

void labels_destroy(struct labels *labels) {
  memory_unmap(labels->arena, labels->size + BYTES_SLACK);
  free(labels);
}

static struct node *node_at(const struct labels *labels, uint32_t link) {
  return link ? (void *)(labels->arena + (link & PLACE_MASK)) : NULL;
}
static struct span weights_of(const struct node *node) { return (struct span){node->bytes, node->weights_size}; }
static struct span text_of(const struct node *node) {
  return (struct span){node->bytes + node->weights_size, node->text_size};
}

static node_link *find_root(const struct labels *labels, struct span weights, uint32_t hash, struct node **root) {
  for (size_t slot = hash;; slot++) {
    node_link *const link = &labels->roots[slot & labels->slot_mask];
    const uint32_t found = *link;
    *root = node_at(labels, found);
    if (!*root || ((found ^ hash) <= PLACE_MASK && span_equal(weights_of(*root), weights))) return link;
  }
}

/* Returns its place, or 0 if there is no room. */
static uint32_t make_node(struct labels *labels, struct span weights, struct span text, struct span label) {
  const size_t size = size_round_up(
      size_max(sizeof(struct node) + weights.size + text.size + 1, 2 * (size_t)BYTES_PER_SLOT), _Alignof(struct node));
  if (size > labels->size - labels->used) {
    labels->is_full = true;
    return 0;
  }
  const uint32_t place = (uint32_t)labels->used;
  struct node *const node = (void *)(labels->arena + place);
  labels->used += size;
  node->weights_size = (uint32_t)weights.size;
  node->text_size = (uint32_t)text.size;
  node->label_size = (uint32_t)label.size;
  memcpy(node->label, label.bytes, label.size);
  memcpy(node->bytes, weights.bytes, weights.size);
  memcpy(node->bytes + weights.size, text.bytes, text.size);
  return place;
}

/* Walks the tree of these weights, and adds the text if `may_add`. Returns whether the label is the text's own. */
static bool walk(struct labels *labels, struct span weights, uint32_t hash, struct span text, bool may_add,
                 uint8_t *label, size_t *size) {
  struct node *root;
  node_link *link = find_root(labels, weights, hash, &root);
  int order = 1;
  *size = 0;
  for (struct node *node = root;
       node && *size + 1 < LONGEST_LABEL && (order = collation_compare(text, text_of(node))) != 0;
       node = node_at(labels, *link)) {
    label[(*size)++] = order > 0 ? AFTER : BEFORE;
    link = &node->children[order > 0];
  }
  const bool has_room = *size + 1 < LONGEST_LABEL;
  label[(*size)++] = HERE;
  if (order == 0) return true;
  const uint32_t place = may_add && has_room ? make_node(labels, weights, text, (struct span){label, *size}) : 0;
  if (!place) return false;
  if (root) {
    node_at(labels, place)->next = root->next;
    root->next = place;
  }
  *link = place | (hash & ~PLACE_MASK);
  return true;
}

bool labels_append(struct labels *labels, struct span text, struct buffer *key, size_t weights_start,
                   struct buffer *scratch) {
  uint8_t *const label = buffer_reserve(key, LONGEST_LABEL);
  const struct span weights = span_after(buffer_span(key), weights_start);
  const bool was_full = labels->is_full;
  const uint32_t hash = (uint32_t)checksum_of(weights, 0);
  struct node *root;
  (void)find_root(labels, weights, hash, &root);
  if (was_full && !root) {
    buffer_append_byte(key, HERE);
    return false;
  }
  size_t searched = 0;
  for (const struct node *node = root; node && searched++ < LONGEST_LABEL; node = node_at(labels, node->next)) {
    if (!span_equal(text_of(node), text)) continue;
    memcpy(label, node->label, LONGEST_LABEL);
    key->size += node->label_size;
    return true;
  }
  buffer_assign(scratch, text);
  (void)buffer_string(scratch);
  if (!was_full) monitor_enter_eagerly(&labels->monitor);
  size_t size;
  const bool is_own = walk(labels, weights, hash, buffer_span(scratch), !labels->is_full, label, &size);
  if (!was_full) monitor_leave(&labels->monitor);
  key->size += size;
  return is_own;
}
