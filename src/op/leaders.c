#include "op/leaders.h"

#include <stdlib.h>

#include "base/memory.h"

/* Sorting fewer rows at a time would take more comparisons for each. */
enum { LEAST_GATHERED = 256 };

/* In `rows`, its key bytes are followed by its ties, their end tag, and the row. */
struct leader {
  size_t start;
  uint8_t *bytes; /* at that start, while the rows are being sorted */
  uint32_t size;
  uint32_t keys_size;
  uint32_t ties_size;
};

static struct sort_key key_of(const struct leader *leader) {
  return (struct sort_key){{leader->bytes, .size = leader->keys_size},
                           {leader->bytes + leader->keys_size, .size = leader->ties_size}};
}

static int compare_leaders(const void *a, const void *b) {
  const struct leader *const first = a;
  const struct leader *const second = b;
  const struct sort_key keys[] = {key_of(first), key_of(second)};
  const int order = sort_key_compare(&keys[0], &keys[1]);
  return order ? order : (first->start > second->start) - (first->start < second->start);
}

static size_t key_size(const struct leader *leader) { return (size_t)leader->keys_size + leader->ties_size + 1; }

static void keep_best(struct leaders *self) {
  if (self->count <= self->wanted) return;
  for (struct leader *leader = self->items; leader < self->items + self->count; leader++)
    leader->bytes = self->rows.bytes + leader->start;
  qsort(self->items, self->count, sizeof *self->items, compare_leaders);
  self->count = (size_t)self->wanted;
  const struct sort_key last = key_of(&self->items[self->count - 1]);
  sort_key_assign(&self->cutoff, &last);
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
  for (size_t i = 0; i < self->count; i++) {
    const struct leader *const leader = &self->items[i];
    INVARIANT(self->rows.bytes);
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
  *leader = (struct leader){
      .start = leaders->rows.size, .keys_size = (uint32_t)key->bytes.size, .ties_size = (uint32_t)key->ties.size};
  leader->size = (uint32_t)(key_size(leader) + size);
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
