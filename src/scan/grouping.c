#include "scan/grouping.h"

#include "agg/item.h"
#include "scan/group_table.h"
#include "scan/group_vector.h"

#include <stdlib.h>

/* In records. The hits are first judged when even a large table's would show. */
enum { FIRST_VERDICT = 1 << 15, FIRST_PAUSE = 8 * FIRST_VERDICT, LONGEST_PAUSE = 128 * FIRST_VERDICT };

struct grouping {
  struct row_encoder *rows;
  const struct aggregation *aggregation;
  struct group_table table;
  struct group_vector vector;
  size_t *offsets; /* by aggregate: of its accumulator in an entry */
  struct sort_key key;
  struct buffer head;
  uint8_t *taken;     /* the entry, while the table is being emptied */
  bool has_read_keys; /* of this vector, with the batch encoder */
  bool is_full;
  size_t lookups; /* since the table was empty */
  size_t next_verdict;
  size_t record_size; /* of a recent one */
  size_t pause;       /* records still to pass by */
  size_t next_pause;
};

struct grouping *grouping_create(struct row_encoder *rows, size_t memory) {
  struct grouping *const self = memory_allocate_private(sizeof *self);
  self->rows = rows;
  self->aggregation = &rows->job->plan->aggregation;
  self->offsets = memory_allocate_zeroed(self->aggregation->count, sizeof *self->offsets);
  size_t size = 0;
  for (size_t i = 0; i < self->aggregation->count; i++) {
    const struct aggregate *const aggregate = &self->aggregation->aggregates[i];
    self->offsets[i] = sizeof(struct group_entry) + size;
    if (aggregate_field(aggregate) != NO_FIELD) size += aggregate->function->accumulator_size;
  }
  group_table_init(&self->table, memory, size);
  group_vector_init(&self->vector, rows);
  self->next_verdict = FIRST_VERDICT;
  self->next_pause = FIRST_PAUSE;
  return self;
}

void grouping_destroy(struct grouping *grouping) {
  group_table_release(&grouping->table);
  group_vector_release(&grouping->vector);
  sort_key_release(&grouping->key);
  buffer_release(&grouping->head);
  free(grouping->offsets);
  free(grouping);
}

static void encode_keys(struct grouping *self, const struct record_vector *vector, size_t index) {
  struct batch_encoder *const keys = self->vector.cutter;
  const struct span record = vector->records[index];
  const uint8_t *end = NULL;
  self->key.bytes.size = self->key.ties.size = 0;
  if (!(self->vector.uncut >> index & 1)) {
    if (!self->has_read_keys)
      batch_encoder_read(keys, vector->records, vector->count, vector->floor, self->vector.uncut);
    self->has_read_keys = true;
    end = batch_encoder_write(keys, index, record.bytes,
                              buffer_reserve(&self->key.bytes, batch_encoder_bound(keys, record.size)));
  }
  if (end)
    buffer_end_at(&self->key.bytes, end);
  else
    batch_encoder_fall_back(keys, self->vector.encoder, record, sort_key_output(&self->key));
  sort_key_finish(&self->key);
}

/* Returns NULL if the record has to be a row of its own. Each with an odd key is, so that it is counted. */
static uint8_t *add_entry(struct grouping *self, const struct record_vector *vector, size_t index, uint32_t hash) {
  struct encoder *const encoder = self->vector.encoder;
  struct group_spans spans = {.identity = self->vector.identities[index], .head = vector->records[index]};
  if (self->is_full || spans.identity.size > GROUP_SPAN_LIMIT) return NULL;
  encode_keys(self, vector, index);
  spans.keys = buffer_span(&self->key.bytes);
  spans.ties = buffer_span(&self->key.ties);
  if (self->aggregation->count > 0) {
    self->head.size = 0;
    group_vector_append_head(&self->vector, vector->records[index], index, &self->head);
    spans.head = (struct span){buffer_reserve(&self->head, 0) - self->head.size, self->head.size};
  }
  const bool is_odd = encoder->odd_count > 0;
  encoder->odd_count = 0;
  if (is_odd || (spans.keys.size | spans.ties.size | spans.head.size) > GROUP_SPAN_LIMIT) return NULL;
  uint8_t *const entry = group_table_add(&self->table, &spans, hash, vector->sequences[index]);
  self->is_full = !entry && self->table.count > 0;
  return entry;
}

/* Returns a bit for each record that has an entry. */
static uint32_t find_entries(struct grouping *self, const struct record_vector *vector, uint8_t **entries) {
  uint32_t hashes[RECORD_VECTOR_LENGTH];
  uint32_t chosen = field_columns_first(vector->count) & ~self->vector.refused;
  if (self->table.count > 0 && self->vector.encoder->ordering->key_count == 0) {
    uint8_t *const only = group_table_next(&self->table, NULL);
    for (size_t i = 0; i < vector->count; i++) entries[i] = only;
    group_entry_of(only)->copies += (uint32_t)__builtin_popcount(chosen);
    return chosen;
  }
  group_table_find(&self->table, self->vector.identities, vector->count, hashes, entries);
  self->has_read_keys = false;
  for (uint32_t left = chosen; left; left &= left - 1) {
    const size_t i = (size_t)__builtin_ctz(left);
    if (!entries[i]) entries[i] = group_table_find_one(&self->table, self->vector.identities[i], hashes[i]);
    if (!entries[i]) entries[i] = add_entry(self, vector, i, hashes[i]);
    if (LIKELY(entries[i] != NULL))
      group_entry_of(entries[i])->copies++;
    else
      chosen &= ~(UINT32_C(1) << i);
  }
  return chosen;
}

static void add_parts(struct grouping *self, const struct aggregate *aggregate, const struct accumulation *work,
                      struct batch *batch) {
  for (uint32_t left = work->chosen; left; left &= left - 1) {
    const size_t i = (size_t)__builtin_ctz(left);
    const struct group_spans spans = group_table_spans(&self->table, work->groups[i]);
    row_encoder_add_value(self->rows, batch, (struct group_keys){spans.keys, spans.ties}, work->sequences[i], aggregate,
                          &work->values[i]);
  }
}

static void accumulate(struct grouping *self, const struct record_vector *vector, uint8_t *const *entries,
                       uint32_t chosen, struct batch *batch) {
  size_t parts = 0;
  for (size_t i = 0; i < self->aggregation->count; i++) {
    const struct aggregate *const aggregate = &self->aggregation->aggregates[i];
    const struct value_column *const column = self->vector.column_of[i];
    if (!column) continue;
    const struct accumulation work = {aggregate, column->values,   vector->sequences,
                                      entries,   self->offsets[i], chosen & column->present};
    if (aggregate->function->accumulate) aggregate->function->accumulate(&work);
    if (aggregate->part <= parts) continue;
    parts = aggregate->part;
    add_parts(self, aggregate, &work, batch);
  }
}

/* Among n records of d equally likely keys, about n * n / 2d are repeats. So a few early hits give an estimate of d,
 * and are enough if that many groups would fit, and the input is long enough for them to come again. */
static bool pays(const struct grouping *self) {
  const double lookups = (double)self->lookups;
  const double hits = lookups - (double)self->table.count;
  if (hits >= lookups / 2) return true;
  if (self->is_full) return false;
  const uint64_t expected = self->rows->job->plan->expected_bytes / (self->record_size + 1);
  const double most_groups =
      (double)(expected > 0 && expected / 4 < group_table_capacity(&self->table) ? expected / 4
                                                                                 : group_table_capacity(&self->table));
  return hits >= lookups / 8 || lookups * lookups < 2 * hits * most_groups;
}

/* Returns false if the table is to be emptied. */
static bool judge(struct grouping *self) {
  if (self->lookups < self->next_verdict && !self->is_full) return true;
  self->next_verdict = self->lookups + FIRST_VERDICT;
  if (pays(self)) return !self->is_full && self->next_verdict + RECORD_VECTOR_LENGTH < SHORT_DECIMAL_MOST_TERMS;
  if (self->aggregation->count > 0) return false;
  self->pause = self->next_pause;
  self->next_pause = size_min(2 * self->next_pause, LONGEST_PAUSE);
  return false;
}

bool grouping_add(struct grouping *grouping, struct record_vector *vector, struct batch *batch) {
  if (vector->count == 0) return true;
  if (grouping->pause > 0) {
    grouping->pause = size_excess(grouping->pause, vector->count);
    row_encoder_add(grouping->rows, vector, batch);
    return true;
  }
  uint8_t *entries[RECORD_VECTOR_LENGTH];
  group_vector_read(&grouping->vector, vector);
  const uint32_t chosen = find_entries(grouping, vector, entries);
  accumulate(grouping, vector, entries, chosen, batch);
  grouping->lookups += (size_t)__builtin_popcount(chosen);
  grouping->record_size =
      (size_t)(span_end(vector->records[vector->count - 1]) - vector->records[0].bytes) / vector->count;

  uint32_t left = field_columns_first(vector->count) & ~chosen;
  for (vector->count = 0; left; left &= left - 1) {
    vector->records[vector->count] = vector->records[__builtin_ctz(left)];
    vector->sequences[vector->count++] = vector->sequences[__builtin_ctz(left)];
  }
  if (vector->count > 0) row_encoder_add(grouping->rows, vector, batch);
  return judge(grouping);
}

static struct span make_state(struct grouping *self, const uint8_t *entry, struct span head) {
  struct buffer *const state = &self->head;
  state->size = 0;
  const size_t head_start = item_begin(state);
  buffer_append_quickly(state, head);
  long_text_shorten_from(state, head_start);
  item_end(state, head_start);
  for (size_t i = 0; i < self->aggregation->count; i++) {
    const struct aggregate *const aggregate = &self->aggregation->aggregates[i];
    const size_t start = item_begin(state);
    if (!self->vector.column_of[i] || !aggregate->function->append_state) continue;
    aggregate->function->append_state(state, entry + self->offsets[i], aggregate);
    item_end(state, start);
  }
  return buffer_span(state);
}

bool grouping_take(struct grouping *grouping, struct batch *batch) {
  uint8_t *const entry = grouping->taken = group_table_next(&grouping->table, grouping->taken);
  if (!entry) {
    group_table_clear(&grouping->table);
    grouping->is_full = false;
    grouping->lookups = 0;
    grouping->next_verdict = FIRST_VERDICT;
    return false;
  }
  const struct group_spans spans = group_table_spans(&grouping->table, entry);
  const struct row_tail tail = {.sequence = group_entry_of(entry)->sequence,
                                .body = grouping->aggregation->count > 0 ? make_state(grouping, entry, spans.head)
                                                                         : spans.head};
  row_encoder_add_group(grouping->rows, batch, (struct group_keys){spans.keys, spans.ties}, tail,
                        group_entry_of(entry)->copies);
  return true;
}
