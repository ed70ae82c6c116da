#include "scan/grouping.h"

#include "agg/item.h"
#include "scan/group_rows.h"
#include "scan/group_table.h"
#include "scan/group_vector.h"
#include "scan/line_counter.h"

#include <stdlib.h>

/* The hits are judged after so many records, when even a large table's would show. Every plain sort tries a table of
 * lines, mostly in vain, so that is judged after fewer; and sooner still if they are long. */
enum { FIRST_VERDICT = 1 << 15, EARLY_VERDICT = 1 << 13 };
#define EARLY_VERDICT_BYTES (2 * MIB)

/* In chunks. */
enum { FIRST_PAUSE = 32, LONGEST_PAUSE = 256 };

struct grouping {
  struct row_encoder *rows;
  const struct aggregation *aggregation;
  struct group_table table;
  struct group_vector vector;
  struct line_counter lines; /* if it has a table, the identities are whole lines, and the entries have nothing else */
  size_t *offsets;           /* by aggregate: of its accumulator in an entry */
  struct sort_key key;
  struct buffer head;
  uint8_t *taken;     /* the entry, while the table is being emptied */
  bool has_read_keys; /* of this vector, with the batch encoder */
  bool is_full;
  size_t lookups; /* since the table was empty */
  size_t next_verdict;
  size_t record_size; /* of a recent one */
  size_t pause;       /* chunks still to pass by */
  size_t next_pause;
};

struct grouping *grouping_create(struct row_encoder *rows, struct exchange *exchange) {
  size_t memory = rows->job->strategy->table_memory;
  struct grouping *const self = memory_allocate_private(sizeof *self);
  self->rows = rows;
  self->aggregation = &rows->job->plan->aggregation;
  self->offsets = memory_allocate_zeroed(self->aggregation->count, sizeof *self->offsets);
  size_t size = 0;
  for (size_t i = 0; i < self->aggregation->count; i++) {
    const struct aggregate *const aggregate = &self->aggregation->aggregates[i];
    self->offsets[i] = GROUP_ACCUMULATORS_START + size;
    if (aggregate_field(aggregate) != NO_FIELD) size += aggregate->function->accumulator_size;
  }
  if (rows->job->plan->orderings[LEFT].compares_lines)
    memory -= line_counter_init(&self->lines, &self->table, memory, exchange);
  group_table_init(&self->table, memory, self->lines.table ? GROUP_TABLE_OF_LINES : size);
  group_vector_init(&self->vector, rows);
  self->next_verdict = FIRST_VERDICT;
  self->next_pause = FIRST_PAUSE;
  return self;
}

void grouping_destroy(struct grouping *grouping) {
  group_table_release(&grouping->table);
  line_counter_release(&grouping->lines);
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

static void add_parts(struct grouping *self, const struct accumulation *work, struct batch *batch) {
  struct group_keys keys[RECORD_VECTOR_LENGTH];
  for (uint32_t left = work->chosen; left; left &= left - 1) {
    const size_t i = (size_t)__builtin_ctz(left);
    const struct group_spans spans = group_table_spans(&self->table, work->groups[i]);
    keys[i] = (struct group_keys){spans.keys, spans.ties};
  }
  group_rows_add_values(self->rows, batch, keys, work);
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
    add_parts(self, &work, batch);
  }
}

/* Among n records of d equally likely keys, about n * n / 2d are repeats. So a few early hits give an estimate of d,
 * and are enough if that many groups would fit, and the input is long enough for them to come again. */
static bool pays(const struct grouping *self) {
  const double lookups = (double)self->lookups;
  const double hits = lookups - (double)self->table.count;
  if (hits >= lookups / 2) return true;
  if (self->is_full) return false;
  const uint64_t expected = self->rows->job->plan->expected_bytes / size_max(self->record_size, 1);
  const double most_groups =
      (double)(expected > 0 && expected / 4 < group_table_capacity(&self->table) ? expected / 4
                                                                                 : group_table_capacity(&self->table));
  /* Lines are cheap to sort, so a table of them must promise more. */
  if (self->lines.table) return 2 * lookups * lookups < hits * (double)group_table_capacity(&self->table);
  return hits >= lookups / 8 || lookups * lookups < 2 * hits * most_groups;
}

bool grouping_is_due(struct grouping *grouping) {
  const bool is_early = grouping->next_verdict == FIRST_VERDICT && grouping->lines.table &&
                        (grouping->lookups >= EARLY_VERDICT || grouping->table.used > EARLY_VERDICT_BYTES);
  if (grouping->lookups < grouping->next_verdict && !grouping->is_full && !is_early) return false;
  grouping->next_verdict = grouping->lookups + FIRST_VERDICT;
  if (grouping->lookups > 0 && pays(grouping))
    return grouping->is_full || 2 * grouping->next_verdict >= SHORT_DECIMAL_MOST_TERMS;
  if (grouping->aggregation->count > 0) return true;
  grouping->pause = grouping->next_pause;
  grouping->next_pause = size_min(2 * grouping->next_pause, LONGEST_PAUSE);
  return true;
}

bool grouping_wants_chunk(struct grouping *grouping) {
  if (grouping->pause == 0) return true;
  if (grouping->record_size > 0) group_table_shrink(&grouping->table);
  grouping->record_size = 0;
  grouping->pause--;
  return false;
}

static size_t add_by_keys(struct grouping *self, struct scanner *scanner, uint64_t sequence, size_t room,
                          struct batch *batch) {
  struct record_vector vector;
  const size_t taken = row_encoder_read(self->rows, scanner, sequence, room, &vector);
  if (vector.count == 0) return taken;
  uint8_t *entries[RECORD_VECTOR_LENGTH];
  group_vector_read(&self->vector, &vector);
  const uint32_t chosen = find_entries(self, &vector, entries);
  accumulate(self, &vector, entries, chosen, batch);
  self->lookups += (size_t)__builtin_popcount(chosen);

  uint32_t left = field_columns_first(vector.count) & ~chosen;
  for (vector.count = 0; left; left &= left - 1) {
    vector.records[vector.count] = vector.records[__builtin_ctz(left)];
    vector.sequences[vector.count++] = vector.sequences[__builtin_ctz(left)];
  }
  if (self->aggregation->count > 0)
    for (size_t i = 0; i < vector.count; i++)
      group_rows_add_record(self->rows, batch, vector.records[i], vector.sequences[i]);
  else if (vector.count > 0)
    row_encoder_add(self->rows, &vector, batch);
  return taken;
}

size_t grouping_add(struct grouping *grouping, struct scanner *scanner, uint64_t sequence, size_t room,
                    struct batch *batch) {
  if (scanner->next == scanner->count && !scanner_refill(scanner)) return 0;
  const size_t start = scanner->start;
  size_t taken;
  if (grouping->lines.table) {
    grouping->lookups += taken = line_counter_add(&grouping->lines, scanner, sequence);
    grouping->is_full = taken == 0;
  } else {
    taken = add_by_keys(grouping, scanner, sequence, room, batch);
  }
  grouping->record_size = (scanner->start - start) / size_max(taken, 1) + 1;
  return taken;
}

static struct span make_state(struct grouping *self, const uint8_t *entry, struct span head) {
  struct buffer *const state = &self->head;
  state->size = 0;
  const size_t head_start = item_begin(state);
  buffer_append_quickly(state, head);
  long_text_tag(&self->vector.encoder->longs, state, head_start);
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

static void add_group(struct grouping *self, uint8_t *entry, struct batch *batch) {
  const struct group_spans spans = group_table_spans(&self->table, entry);
  const struct row_tail tail = {.sequence = group_entry_sequence(entry),
                                .body =
                                    self->aggregation->count > 0 ? make_state(self, entry, spans.head) : spans.head};
  group_rows_add(self->rows, batch, (struct group_keys){spans.keys, spans.ties}, tail, group_entry_of(entry)->copies);
}

bool grouping_take(struct grouping *grouping, size_t room, struct batch *batch) {
  struct group_table *const table = &grouping->table;
  if (!grouping->taken && grouping->lines.table) line_counter_flush(&grouping->lines);
  struct record_vector lines;
  lines.floor = table->arena;
  lines.count = 0;
  uint8_t *entry = grouping->taken;
  for (; room > 0 && (entry = group_table_next(table, entry)); room--) {
    if (!grouping->lines.table) {
      add_group(grouping, entry, batch);
      continue;
    }
    lines.records[lines.count] = group_table_identity(table, entry);
    lines.sequences[lines.count] = group_entry_sequence(entry);
    lines.copies[lines.count++] = group_entry_of(entry)->copies;
  }
  if (lines.count > 0) row_encoder_add(grouping->rows, &lines, batch);
  if ((grouping->taken = entry)) return true;
  group_table_clear(table);
  grouping->is_full = false;
  grouping->lookups = 0;
  grouping->next_verdict = FIRST_VERDICT;
  return false;
}
