#include "key/long_key.h"

#include "base/checksum.h"
#include "base/memory.h"
#include "key/encoding.h"

#include <pthread.h>
#include <stdlib.h>

/* A label is digits of 32 bits and then a zero. Its last digit is above LEAST_DIGIT, which leaves room below it. A new
 * one lies a step from its neighbour if it can, so that many keys in order do not make labels longer. */
enum { LEAST_DIGIT = 1, LABEL_STEP = 1 << 12 };

/* The index is a treap: a search tree that is also a heap of random priorities, and so is balanced. It is in order of
 * the hash of the keys' first bytes, and then of their tails. Only keys with the same hash need labels in order.
 *
 * Such keys often have long starts in common, which should be read only once. So each knows how much it shares with the
 * first of them, and two share at least the less of what each shares with that. */
struct node {
  struct node *children[2];
  struct long_tail tail;
  const struct node *first; /* that had its hash; perhaps itself */
  size_t shared_with_first;
  uint32_t hash;
  uint32_t priority;
  uint32_t label[];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct node *root;

/* One key on its way down the tree. Of each pair, the first is for the neighbour below. */
struct search {
  struct span tail;
  struct long_tail description;
  uint32_t hash;
  const uint32_t *labels[2]; /* of its neighbours so far, if they have the same hash; else NULL */
  size_t shared[2];          /* bytes of tail that it has in common with them */
  const struct node *first;  /* once a node with its hash has been met */
  size_t shared_with_first;
  const struct node *found;
};

/* Fills `label` unless it is NULL, and returns the number of its digits. */
static size_t label_between(const uint32_t *below, const uint32_t *above, uint32_t *label) {
  for (size_t level = 0;; level++) {
    if (below && !below[level]) below = NULL;
    const uint32_t low = below ? below[level] : LEAST_DIGIT;
    const uint32_t high = above ? above[level] : UINT32_MAX;
    const uint32_t half = (high - low) / 2;
    const uint32_t step = !below == !above || half < LABEL_STEP ? half : LABEL_STEP;
    if (label) label[level] = below || half == 0 ? low + step : high - step;
    if (half > 0) return level + 1;
    if (low < high) above = NULL;
  }
}

static struct node *make_node(const struct search *search) {
  const size_t digits = label_between(search->labels[0], search->labels[1], NULL);
  struct node *const node = memory_allocate_zeroed(1, sizeof *node + (digits + 1) * sizeof *node->label);
  node->tail = long_tail_store(search->tail, search->description);
  node->first = search->first ? search->first : node;
  node->shared_with_first = search->first ? search->shared_with_first : search->tail.size;
  node->hash = search->hash;
  node->priority = (uint32_t)checksum_of((struct span){(const uint8_t *)&node->tail, sizeof node->tail}, 0);
  (void)label_between(search->labels[0], search->labels[1], node->label);
  return node;
}

/* How much of its tail the key is known to share with a node that has its hash. */
static size_t known_shared(struct search *search, const struct node *node) {
  if (!search->first) {
    search->first = node->first;
    (void)long_tail_compare(search->tail, &node->first->tail, &search->shared_with_first);
  }
  /* What it shares with both neighbours, it shares with all keys between them. */
  return size_max(size_min(search->shared[0], search->shared[1]),
                  size_min(search->shared_with_first, node->shared_with_first));
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is about twice the logarithm of the number of keys. */
static void find_or_add(struct node **link, struct search *search) {
  struct node *const node = *link;
  if (!node) {
    search->found = *link = make_node(search);
    return;
  }
  size_t side = search->hash > node->hash;
  if (search->hash == node->hash) {
    size_t shared = known_shared(search, node);
    const int order = long_tail_compare(search->tail, &node->tail, &shared);
    if (order == 0) {
      search->found = node;
      return;
    }
    side = order > 0;
    search->labels[!side] = node->label;
    search->shared[!side] = shared;
  }
  find_or_add(&node->children[side], search);
  struct node *const child = node->children[side];
  if (child->priority <= node->priority) return;
  node->children[side] = child->children[!side];
  child->children[!side] = node;
  *link = child;
}

static const struct node *node_of(struct span text) {
  struct search search = {.tail = span_after(text, long_text_limit),
                          .hash = (uint32_t)checksum_of(span_first(text, long_text_limit), 0)};
  search.description = long_tail_describe(search.tail);
  pthread_mutex_lock(&lock);
  find_or_add(&root, &search);
  pthread_mutex_unlock(&lock);
  return search.found;
}

static void append_label(struct buffer *stub, const struct node *node) {
  const uint32_t *digit = node->label;
  do {
    bytes_store_big(buffer_reserve(stub, sizeof *digit), (uint64_t)*digit << 32);
    stub->size += sizeof *digit;
  } while (*digit++);
}

static void end_stub(struct buffer *stub, const struct node *node) {
  append_label(stub, node);
  long_tail_append(stub, &node->tail);
}

void long_key_shorten(struct buffer *bytes, size_t start) {
  const struct node *const node = node_of(span_after(buffer_span(bytes), start));
  bytes->size = start + long_text_limit;
  end_stub(bytes, node);
}

void long_key_append_stub(struct buffer *out, struct span text) {
  buffer_append(out, span_first(text, long_text_limit));
  end_stub(out, node_of(text));
}

void long_key_append_plain(struct buffer *out, struct span text, struct plain_key form) {
  const struct node *const node = node_of(text);
  const size_t start = out->size;
  (void)encode_text_without(buffer_reserve(out, long_text_limit), span_first(text, long_text_limit), form.absent);
  out->size += long_text_limit;
  append_label(out, node);
  if (form.is_inverted) encoding_invert(out->bytes + start, out->bytes + out->size);
  long_tail_append(out, &node->tail);
}

struct long_text long_key_plain_text(struct span key, struct plain_key form, struct buffer *scratch) {
  struct long_text text = long_text_of(key);
  scratch->size = 0;
  text.head.size -= !long_text_exceeds(key.size);
  decode_text_without(buffer_reserve(scratch, text.head.size), text.head, form.absent,
                      form.is_inverted ? UINT8_MAX : 0);
  text.head.bytes = scratch->bytes;
  return text;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as find_or_add. */
static void release_tree(struct node *node) {
  if (!node) return;
  release_tree(node->children[0]);
  release_tree(node->children[1]);
  free(node);
}

void long_key_release_all(void) {
  release_tree(root);
  root = NULL;
}
