#include "scan/group_vector.h"

#include "scan/group_table.h"

#include <stdlib.h>

static bool reads_alike(const struct aggregate *a, const struct aggregate *b) {
  if (aggregate_field(a) != aggregate_field(b) || aggregate_has_type(a) || aggregate_has_type(b) ||
      aggregate_reads_numbers(a) != aggregate_reads_numbers(b))
    return false;
  return aggregate_reads_numbers(a) || a->function->keeps_spelling == b->function->keeps_spelling;
}

static void plan_columns(struct group_vector *self, const struct aggregation *aggregation) {
  self->columns = memory_allocate_private((aggregation->count + 1) * sizeof *self->columns);
  self->column_of = memory_allocate_zeroed(aggregation->count, sizeof(struct value_column *));
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    if (aggregate_field(aggregate) == NO_FIELD) continue;
    struct value_column *column = self->columns;
    while (column->aggregate && !reads_alike(column->aggregate, aggregate)) column++;
    self->column_count += !column->aggregate;
    if (!column->aggregate) column->aggregate = aggregate;
    self->column_of[i] = column;
    self->is_singly_read |= aggregate_has_type(aggregate);
  }
}

void group_vector_init(struct group_vector *self, struct row_encoder *rows) {
  const struct plan *const plan = rows->job->plan;
  const struct ordering *const ordering = &plan->orderings[LEFT];
  *self = (struct group_vector){.encoder = &rows->encoders[LEFT], .cutter = &rows->batch_encoders[LEFT]};
  self->is_singly_read = plan_dialect(plan, LEFT)->paths || !self->cutter->bounds;
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    self->identity_is_record |= key->is_cell && key->last_field == KEY_TO_END;
    self->is_singly_read |= !key->is_cell && (key->skipped > 0 || key->taken > 0);
  }
  self->identity_is_key = ordering_is_coarse(ordering) && !self->identity_is_record;
  plan_columns(self, &plan->aggregation);
}

void group_vector_release(struct group_vector *self) {
  buffer_release(&self->joined);
  sort_key_release(&self->key);
  free(self->columns);
  free(self->column_of);
}

/* Where the fields of a key or a value lie in each record that has been cut. */
struct cut {
  const uint32_t *befores;
  const uint32_t *stops;
  uint32_t skipped;
};

static struct cut cut_of(const struct batch_encoder *cutter, const struct key *key) {
  return (struct cut){cutter->bounds[key->first_field],
                      cutter->bounds[(key->last_field == KEY_TO_END ? cutter->wanted : key->last_field) + 1],
                      key->first_field > 0 && cutter->dialect.separator != SEPARATOR_BLANKS};
}

static ALWAYS_INLINE struct span cut_at(struct cut cut, const uint8_t *record, size_t index) {
  const uint32_t stop = cut.stops[index];
  const uint32_t start = cut.befores[index] + cut.skipped;
  return span_between(record + (start < stop ? start : stop), record + stop);
}

/* Returns a bit for each record whose value must be read singly. */
static ALWAYS_INLINE uint32_t read_cut_column(struct group_vector *self, struct value_column *column,
                                              const struct record_vector *vector, bool reads_numbers) {
  const struct aggregate *const aggregate = column->aggregate;
  const struct cut cut = cut_of(self->cutter, &aggregate->key);
  const struct null_texts *const nulls = &self->encoder->ordering->environment.nulls;
  const bool has_blanks = self->cutter->dialect.separator == SEPARATOR_BLANKS;
  const uint8_t decimal_mark = aggregate->key.notation.decimal_mark;
  const size_t longest = aggregate->function->keeps_spelling ? SHORT_SPELLING : GROUP_SPAN_LIMIT;
  uint32_t present = 0;
  uint32_t unusual = 0;
  for (size_t i = vector->count; i-- > 0;) {
    struct span text = cut_at(cut, vector->records[i].bytes, i);
    if (has_blanks) text = span_skip_blanks(text);
    const bool has_value = text.size > 0 && !null_texts_match(nulls, text);
    column->values[i].spelling = text;
    present = 2 * present + has_value;
    unusual =
        2 * unusual + (has_value && (reads_numbers ? !short_decimal_read(text, decimal_mark, &column->values[i].number)
                                                   : text.size > longest));
  }
  column->present = present;
  return unusual;
}

static uint32_t read_cut_values(struct group_vector *self, const struct record_vector *vector) {
  uint32_t unusual = 0;
  for (struct value_column *column = self->columns; column < self->columns + self->column_count; column++)
    unusual |= aggregate_reads_numbers(column->aggregate) ? read_cut_column(self, column, vector, true)
                                                          : read_cut_column(self, column, vector, false);
  return unusual;
}

/* From the record that the encoder has split. Returns false if the value is no ordinary one. */
static bool read_value(struct encoder *encoder, struct value_column *column, size_t index) {
  const struct aggregate *const aggregate = column->aggregate;
  struct short_value *const value = &column->values[index];
  struct aggregate_input input;
  column->present &= ~(UINT32_C(1) << index);
  if (!aggregate_read(aggregate, encoder, &input)) return true;
  column->present |= UINT32_C(1) << index;
  if (!aggregate_reads_numbers(aggregate) && !aggregate->function->keeps_spelling) {
    value->spelling = input.text; /* One that has been decoded would not last. */
    return input.text.size <= GROUP_SPAN_LIMIT && input.text.bytes != encoder->fields.decoded.bytes;
  }
  value->spelling = fields_cell(&encoder->fields, aggregate_field(aggregate));
  if (value->spelling.size > SHORT_SPELLING) return false;
  if (!aggregate_has_type(aggregate))
    return !aggregate_reads_numbers(aggregate) || short_decimal_of(&input.number, &value->number);
  if (input.key.size > SHORT_KEY || input.ties.size > 0) return false;
  memset(value->key, 0, sizeof value->key);
  memcpy(value->key, input.key.bytes, input.key.size);
  value->key[SHORT_KEY] = (uint8_t)input.key.size;
  return true;
}

/* Of a record that the encoder has split. */
static struct span spelling_of(const struct key *key, const struct fields *fields) {
  return key->is_cell ? fields_raw(fields, key->first_field) : key_locate(key, fields);
}

/* Notes only the size of an identity of several keys, and where it is in self->joined. */
static void join_keys(struct group_vector *self, struct span record, size_t index, bool is_cut, size_t *starts) {
  const struct ordering *const ordering = self->encoder->ordering;
  starts[index] = self->joined.size;
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const struct span text =
        is_cut ? cut_at(cut_of(self->cutter, key), record.bytes, index) : spelling_of(key, &self->encoder->fields);
    buffer_append_quickly(&self->joined, text);
    buffer_append32(&self->joined, (uint32_t)text.size);
  }
  self->identities[index].size = self->joined.size - starts[index];
}

static bool joins_keys(const struct group_vector *self) {
  return self->encoder->ordering->key_count > 1 && !self->identity_is_record && !self->identity_is_key;
}

static void read_cut_identities(struct group_vector *self, const struct record_vector *vector, uint32_t chosen,
                                size_t *starts) {
  const struct ordering *const ordering = self->encoder->ordering;
  if (joins_keys(self)) {
    for (; chosen; chosen &= chosen - 1) {
      const size_t i = (size_t)__builtin_ctz(chosen);
      join_keys(self, vector->records[i], i, true, starts);
    }
  } else if (ordering->key_count == 0) {
    for (size_t i = 0; i < vector->count; i++) self->identities[i] = span_first(vector->records[i], 0);
  } else {
    const struct cut cut = cut_of(self->cutter, ordering->keys);
    for (size_t i = 0; i < vector->count; i++) self->identities[i] = cut_at(cut, vector->records[i].bytes, i);
  }
}

static void read_singly(struct group_vector *self, struct span record, size_t index, size_t *starts) {
  struct encoder *const encoder = self->encoder;
  const struct ordering *const ordering = encoder->ordering;
  self->identities[index] = span_first(record, 0);
  starts[index] = 0;
  if (record.size > GROUP_SPAN_LIMIT && (self->identity_is_record || joins_keys(self))) {
    self->refused |= UINT32_C(1) << index;
    return;
  }
  encoder_split(encoder, record);
  if (self->identity_is_record)
    self->identities[index] = record;
  else if (joins_keys(self))
    join_keys(self, record, index, false, starts);
  else if (ordering->key_count > 0)
    self->identities[index] = spelling_of(ordering->keys, &encoder->fields);
  bool is_ordinary = true;
  for (size_t i = 0; is_ordinary && i < self->column_count; i++)
    is_ordinary = read_value(encoder, &self->columns[i], index);
  self->refused |= (uint32_t)(!is_ordinary || encoder->odd_count > 0) << index;
  encoder->odd_count = 0;
}

static void encode_identities(struct group_vector *self, const struct record_vector *vector, size_t *starts) {
  struct batch_encoder *const keys = self->cutter;
  batch_encoder_read(keys, vector->records, vector->count, vector->floor, self->uncut);
  for (size_t i = 0; i < vector->count; i++) {
    const struct span record = vector->records[i];
    starts[i] = self->joined.size;
    const uint8_t *const end = batch_encoder_write(
        keys, i, record.bytes,
        buffer_reserve(&self->joined, batch_encoder_bound(keys, size_min(record.size, keys->long_limit))));
    if (end) {
      buffer_end_at(&self->joined, end);
    } else if (record.size <= GROUP_SPAN_LIMIT && !(self->refused >> i & 1)) {
      sort_key_encode(&self->key, self->encoder, record, self->encoder->ordering->key_count);
      buffer_append(&self->joined, buffer_span(&self->key.bytes));
      buffer_append(&self->joined, buffer_span(&self->key.ties));
      self->refused |= (uint32_t)(self->encoder->odd_count > 0) << i;
      self->encoder->odd_count = 0;
    } else {
      self->refused |= UINT32_C(1) << i;
    }
    self->identities[i].size = self->joined.size - starts[i];
  }
}

void group_vector_read(struct group_vector *self, const struct record_vector *vector) {
  const uint32_t all = field_columns_first(vector->count);
  uint32_t single = self->uncut = all;
  size_t starts[RECORD_VECTOR_LENGTH] = {0};
  self->refused = 0;
  self->joined.size = 0;
  if (self->identity_is_record && self->column_count == 0) {
    memcpy(self->identities, vector->records, vector->count * sizeof *vector->records);
    return;
  }
  if (!self->is_singly_read && !self->identity_is_record)
    self->uncut = batch_encoder_split(self->cutter, vector->records, vector->count) & all;
  if (self->uncut != all) {
    single = self->uncut | read_cut_values(self, vector);
    read_cut_identities(self, vector, all & ~single, starts);
  }
  for (; single; single &= single - 1) {
    const size_t i = (size_t)__builtin_ctz(single);
    read_singly(self, vector->records[i], i, starts);
  }
  if (self->identity_is_key) encode_identities(self, vector, starts);
  if (!joins_keys(self) && !self->identity_is_key) return;
  (void)buffer_reserve(&self->joined, 0);
  for (size_t i = 0; i < vector->count; i++) self->identities[i].bytes = self->joined.bytes + starts[i];
}

void group_vector_append_head(struct group_vector *self, struct span record, size_t index, struct buffer *out) {
  const struct ordering *const ordering = self->encoder->ordering;
  const struct dialect *const dialect = &self->encoder->fields.dialect;
  bool are_cut = !(self->uncut >> index & 1);
  for (size_t i = 0; i < ordering->key_count; i++) are_cut &= key_is_one_field(&ordering->keys[i]);
  if (!are_cut) {
    encoder_split(self->encoder, record);
    aggregation_append_head(self->encoder, out);
    return;
  }
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    struct span field = cut_at(cut_of(self->cutter, key), record.bytes, index);
    if (dialect->separator == SEPARATOR_BLANKS) field = span_skip_blanks(field);
    buffer_append32(out, (uint32_t)field.size);
    buffer_append_quickly(out, field);
  }
}
