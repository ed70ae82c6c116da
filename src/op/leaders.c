#include "op/leaders.h"

#include <stdlib.h>

#include "base/memory.h"

/* Sorting fewer rows at a time would take more comparisons for each. */
enum { LEAST_GATHERED = 256 };

/* In `rows`, its key bytes are followed by its ties, their end tag, and the row. */
struct leader {
  size_t start;
  size_t size;
  struct sort_key key; /* it points into `rows`, while they are being sorted */
};

static int compare_leaders(const void *a, const void *b) {
  const struct leader *const first = a;
  const struct leader *const second = b;
  const int order = sort_key_compare(&first->key, &second->key);
  return order ? order : (first->start > second->start) - (first->start < second->start);
}

static size_t key_size(const struct leader *leader) { return leader->key.bytes.size + leader->key.ties.size + 1; }

static void keep_best(struct leaders *self) {
  if (self->count <= self->wanted) return;
  for (struct leader *leader = self->items; leader < self->items + self->count; leader++) {
    leader->key.bytes.bytes = self->rows.bytes + leader->start;
    leader->key.ties.bytes = leader->key.bytes.bytes + leader->key.bytes.size;
  }
  qsort(self->items, self->count, sizeof *self->items, compare_leaders);
  self->count = (size_t)self->wanted;
  buffer_assign(&self->cutoff.bytes, buffer_span(&self->items[self->count - 1].key.bytes));
  buffer_assign(&self->cutoff.ties, buffer_span(&self->items[self->count - 1].key.ties));
  sort_key_finish(&self->cutoff);
  self->has_cutoff = true;
  struct buffer kept = {0};
  for (struct leader *leader = self->items; leader < self->items + self->count; leader++) {
    buffer_append(&kept, (struct span){self->rows.bytes + leader->start, leader->size});
    leader->start = kept.size - leader->size;
  }
  buffer_release(&self->rows);
  self->rows = kept;
}

static void write_all(struct leaders *self) {
  for (const struct leader *leader = self->items; leader < self->items + self->count; leader++) {
    const struct span row = span_after((struct span){self->rows.bytes + leader->start, leader->size}, key_size(leader));
    self->lane->at = mempcpy(lane_reserve(self->lane, row.size), row.bytes, row.size);
  }
  self->count = self->rows.size = 0;
}

static size_t memory_used(const struct leaders *self) { return self->rows.size + self->count * sizeof *self->items; }

uint8_t *leaders_add(struct leaders *leaders, const struct sort_key *key, size_t size) {
  if ((leaders->count / 2 >= leaders->wanted && leaders->count >= LEAST_GATHERED) ||
      memory_used(leaders) > leaders->memory / 2) {
    keep_best(leaders);
    if (memory_used(leaders) > leaders->memory / 3) write_all(leaders);
  }
  leaders->items = memory_grow(leaders->items, &leaders->capacity, leaders->count + 1, sizeof *leaders->items);
  struct leader *const leader = &leaders->items[leaders->count++];
  *leader =
      (struct leader){.start = leaders->rows.size, .key = {.bytes.size = key->bytes.size, .ties.size = key->ties.size}};
  leader->size = key_size(leader) + size;
  buffer_append(&leaders->rows, buffer_span(&key->bytes));
  buffer_append(&leaders->rows, (struct span){key->ties.bytes, key->ties.size + 1});
  uint8_t *const row = buffer_reserve(&leaders->rows, size);
  leaders->rows.size += size;
  return row;
}

void leaders_finish(struct leaders *leaders) {
  keep_best(leaders);
  write_all(leaders);
  buffer_release(&leaders->rows);
  sort_key_release(&leaders->cutoff);
  free(leaders->items);
}
