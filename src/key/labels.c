#include "key/labels.h"

#include "key/collation.h"
#include "sys/checksum.h"
#include "sys/thread.h"

#include <stdatomic.h>
#include <stdlib.h>

enum step { BEFORE = 1, HERE, AFTER };

enum {
  LONGEST_LABEL = 16,  /* the tree is not balanced, and each step costs a strcoll and a byte of key */
  BYTES_PER_SLOT = 32, /* a node takes more than twice this, so the slots never fill */
};

struct node {
  struct node *_Atomic children[2];
  struct node *_Atomic next; /* with the same weights, in no order */
  struct span weights;
  struct span text; /* a NUL follows */
  uint8_t label[LONGEST_LABEL];
  size_t label_size;
};

struct labels {
  struct node *_Atomic *roots;
  size_t slot_mask;
  uint8_t *arena;
  size_t size;
  size_t used;         /* guarded by the monitor, as is every change to the trees */
  atomic_bool is_full; /* once it is, nothing changes again */
  struct monitor monitor;
};

struct labels *labels_create(size_t memory) {
  struct labels *const labels = memory_allocate(sizeof *labels);
  size_t slots = 1;
  while (slots < memory / BYTES_PER_SLOT / 2) slots *= 2;
  *labels = (struct labels){
      .slot_mask = slots - 1, .size = memory, .used = slots * sizeof *labels->roots, .monitor = MONITOR_INITIALIZER};
  labels->arena = memory_map(memory + BYTES_SLACK, false);
  labels->roots = (void *)labels->arena;
  return labels;
}

void labels_destroy(struct labels *labels) {
  memory_unmap(labels->arena, labels->size + BYTES_SLACK);
  free(labels);
}

static struct node *_Atomic *find_root(const struct labels *labels, struct span weights) {
  for (size_t slot = (size_t)checksum_of(weights, 0);; slot++) {
    struct node *_Atomic *const link = &labels->roots[slot & labels->slot_mask];
    const struct node *const root = *link;
    if (!root || span_equal(root->weights, weights)) return link;
  }
}

static struct span store(struct labels *labels, struct span text) {
  uint8_t *const copy = memcpy(labels->arena + labels->used, text.bytes, text.size);
  labels->used += size_round_up(text.size + 1, sizeof(void *));
  return (struct span){copy, text.size};
}

static struct node *make_node(struct labels *labels, struct span weights, struct span text, struct span label) {
  if (sizeof(struct node) + weights.size + text.size + 2 * sizeof(void *) > labels->size - labels->used) {
    labels->is_full = true;
    return NULL;
  }
  struct node *const node = (void *)(labels->arena + labels->used);
  labels->used += sizeof *node;
  node->weights = store(labels, weights);
  node->text = store(labels, text);
  node->label_size = label.size;
  memcpy(node->label, label.bytes, label.size);
  return node;
}

/* Walks the tree of these weights, and adds the text if `may_add`. Returns whether the label is the text's own. */
static bool walk(struct labels *labels, struct span weights, struct span text, bool may_add, uint8_t *label,
                 size_t *size) {
  struct node *_Atomic *link = find_root(labels, weights);
  struct node *const root = *link;
  int order = 1;
  for (*size = 0; *link && *size + 1 < LONGEST_LABEL && (order = collation_compare(text, (*link)->text)) != 0;
       link = &(*link)->children[order > 0])
    label[(*size)++] = order > 0 ? AFTER : BEFORE;
  const bool has_room = *size + 1 < LONGEST_LABEL;
  label[(*size)++] = HERE;
  if (order == 0) return true;
  struct node *const node = may_add && has_room ? make_node(labels, weights, text, (struct span){label, *size}) : NULL;
  if (!node) return false;
  if (root) {
    node->next = root->next;
    root->next = node;
  }
  *link = node;
  return true;
}

bool labels_append(struct labels *labels, struct span text, struct buffer *key, size_t weights_start,
                   struct buffer *scratch) {
  uint8_t *const label = buffer_reserve(key, LONGEST_LABEL);
  const struct span weights = span_after(buffer_span(key), weights_start);
  const bool was_full = labels->is_full;
  const struct node *const root = *find_root(labels, weights);
  size_t searched = 0;
  for (const struct node *node = root; node && searched++ < LONGEST_LABEL; node = node->next) {
    if (!span_equal(node->text, text)) continue;
    memcpy(label, node->label, LONGEST_LABEL);
    key->size += node->label_size;
    return true;
  }
  buffer_assign(scratch, text);
  (void)buffer_string(scratch);
  if (!was_full) monitor_enter(&labels->monitor);
  size_t size;
  const bool is_own = walk(labels, weights, buffer_span(scratch), !labels->is_full, label, &size);
  if (!was_full) monitor_leave(&labels->monitor);
  key->size += size;
  return is_own;
}
