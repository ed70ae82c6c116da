#include "agg/aggregation.h"

#include "agg/item.h"
#include "format/compose.h"
#include "io/long_text.h"
#include "key/type/decimal_mark.h"

void aggregation_assign_parts(struct aggregation *aggregation) {
  for (struct aggregate *own = aggregation->aggregates; own < aggregation->aggregates + aggregation->count; own++) {
    if (!own->function->needs_ordered_values) continue;
    for (const struct aggregate *other = aggregation->aggregates; other < own; other++)
      if (other->part > 0 && aggregate_field(other) == aggregate_field(own) &&
          aggregate_reads_numbers(other) == aggregate_reads_numbers(own) &&
          other->function->lists_values == own->function->lists_values)
        own->part = other->part;
    if (own->part == 0) own->part = ++aggregation->part_count;
  }
}

const struct aggregate *aggregation_owner(const struct aggregation *aggregation, size_t part) {
  const struct aggregate *owner = aggregation->aggregates;
  while (owner->part != part) owner++;
  return owner;
}

size_t aggregation_fields_needed(const struct aggregation *aggregation) {
  size_t needed = 0;
  for (size_t i = 0; i < aggregation->count; i++)
    if (aggregate_field(&aggregation->aggregates[i]) != NO_FIELD)
      needed = size_max(needed, aggregate_field(&aggregation->aggregates[i]) + 1);
  return needed;
}

static enum cell_result read_number(const struct aggregate *aggregate, struct encoder *encoder, struct span text,
                                    struct cell_number *number) {
  const enum cell_result result =
      encoder->fields.dialect.format->has_spreadsheet_numbers
          ? cell_number_read(cell_narrow(text, &encoder->context.scratch[1]), &aggregate->key.notation, number)
          : cell_number_read_plain(text, aggregate->key.notation.decimal_mark, number);
  if (result == CELL_VALUE && number->is_infinite && !aggregate->function->takes_infinities) return CELL_OTHER;
  return result == CELL_OTHER && cell_is_missing_marker(cell_trim(text)) ? CELL_MISSING : result;
}

/* Several aggregates may read the same cell. */
static bool is_noted(const struct encoder *encoder, size_t field, enum cell_result result) {
  for (size_t i = 0; i < encoder->odd_count; i++)
    if (!encoder->odd_cells[i].key && encoder->odd_cells[i].field == field && encoder->odd_cells[i].result == result)
      return true;
  return false;
}

static void note(struct encoder *encoder, const struct aggregate *aggregate, const struct notation_rules *rules,
                 enum cell_result result) {
  const size_t field = aggregate_field(aggregate);
  if (result != CELL_VALUE && result != CELL_EMPTY && !is_noted(encoder, field, result))
    encoder_note_odd_cell(encoder, (struct odd_cell){result, field, NULL, rules, &aggregate->key.notation, false});
}

/* A text that is not of the type would go last in a sort. Here it is a missing value or an error, as for numbers. */
static bool read_typed(struct encoder *encoder, struct aggregate_input *input) {
  const struct aggregate *const aggregate = input->aggregate;
  const size_t field = aggregate_field(aggregate);
  const size_t odd_count = encoder->odd_count;
  encoder->value_key.size = encoder->value_ties.size = 0;
  encoder_add_cell(encoder, &aggregate->key, &(struct key_cell){input->text, field, VALUE_NONE},
                   (struct encoded){&encoder->value_key, &encoder->value_ties});
  if (encoder->value_ties.size > 0) buffer_append_byte(&encoder->value_ties, TIE_END);
  input->key = buffer_span(&encoder->value_key);
  input->ties = buffer_span(&encoder->value_ties);
  if (encoder->odd_count == odd_count) return cell_trim(input->text).size > 0;
  enum cell_result result = encoder->odd_cells[odd_count].result;
  encoder->odd_count = odd_count;
  if (result == CELL_LENIENT) result = CELL_OTHER;
  if (result == CELL_OTHER && cell_is_missing_marker(cell_trim(input->text))) result = CELL_MISSING;
  note(encoder, aggregate, aggregate->key.type->notation, result);
  return cell_result_has_key(result);
}

bool aggregate_read(const struct aggregate *aggregate, struct encoder *encoder, struct aggregate_input *input) {
  *input = (struct aggregate_input){.aggregate = aggregate,
                                    .fields = &encoder->fields,
                                    .text = fields_value(&encoder->fields, aggregate_field(aggregate)),
                                    .scratch = &encoder->context.scratch[0],
                                    .longs = &encoder->longs};
  if (input->text.size == 0 || null_texts_match(&encoder->ordering->environment.nulls, input->text)) return false;
  if (aggregate_has_type(aggregate)) return read_typed(encoder, input);
  if (!aggregate->function->reads_numbers) return true;
  const enum cell_result result = read_number(aggregate, encoder, input->text, &input->number);
  note(encoder, aggregate, &number_notation, result);
  return cell_result_has_key(result);
}

void aggregation_append_head(struct encoder *encoder, struct buffer *out) {
  for (size_t i = 0; i < encoder->ordering->key_count; i++)
    item_append(out, key_as_cell(&encoder->ordering->keys[i], &encoder->fields).text);
}

void aggregation_append_state(const struct aggregation *aggregation, struct encoder *encoder, uint64_t sequence,
                              struct buffer *out) {
  struct fields *const fields = &encoder->fields;
  size_t start = item_begin(out);
  aggregation_append_head(encoder, out);
  long_text_tag(&encoder->longs, out, start);
  item_end(out, start);
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    start = item_begin(out);
    struct aggregate_input input;
    if (aggregate_field(aggregate) == NO_FIELD || !aggregate->function->init ||
        !aggregate_read(aggregate, encoder, &input))
      continue;
    input.sequence = sequence;
    aggregate->function->init(out, &input);
    item_end(out, start);
  }
  if (!long_writer_exceeds(&encoder->longs, fields->record.size)) return;
  buffer_shrink(out);
  encoder_trim(encoder);
}

void aggregation_combine(const struct aggregation *aggregation, struct buffer *states, size_t at, struct span later) {
  at += ITEM_HEADER_SIZE + bytes_load32(states->bytes + at);
  (void)item_take(&later);
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct span other = item_take(&later);
    size_t size = bytes_load32(states->bytes + at);
    at += ITEM_HEADER_SIZE;
    INVARIANT(at + size <= states->size);
    if (size > 0 && other.size > 0) {
      size = aggregation->aggregates[i].function->combine(states, at, size, other);
    } else if (other.size > 0) {
      buffer_splice(states, at, 0, other);
      size = other.size;
    }
    bytes_store32(states->bytes + at - ITEM_HEADER_SIZE, (uint32_t)size);
    at += size;
  }
}

static struct span state_of(struct span states, size_t number) {
  for (size_t skipped = 0; skipped <= number; skipped++) (void)item_take(&states);
  return item_take(&states);
}

void aggregation_take_value(const struct aggregation *aggregation, struct ordered_values *progress, struct span state,
                            const struct ordered_value *value) {
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    if (aggregate->part != value->part) continue;
    progress[i].distinct++;
    progress[i].seen += value->copies;
    if (aggregate->function->take_value && progress[i].seen > progress[i].wanted)
      aggregate->function->take_value(aggregate, state_of(state, i), &progress[i], value);
  }
}

bool aggregation_skip_values(const struct aggregation *aggregation, struct ordered_values *progress,
                             const struct value_count *counts) {
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    if (aggregate->function->take_value && progress[i].seen + counts[aggregate->part].copies > progress[i].wanted)
      return false;
  }
  for (size_t i = 0; i < aggregation->count; i++) {
    progress[i].distinct += counts[aggregation->aggregates[i].part].distinct;
    progress[i].seen += counts[aggregation->aggregates[i].part].copies;
  }
  return true;
}

static enum cell_spelling spelling_of(const struct aggregate_function *function) {
  if (function->keeps_spelling) return SPELLED_AS_READ;
  return function->lists_values ? SPELLED_AS_TEXT : SPELLED_AS_NUMBER;
}

void aggregation_finish(const struct aggregation *aggregation, const struct ordering *ordering,
                        struct aggregate_result group, struct group_cells *out) {
  struct buffer *const text = &out->text;
  text->size = 0;
  long_text_restore(text, item_take(&group.state));
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    const struct aggregate_result result = {item_take(&group.state), group.records,
                                            aggregate->part > 0 ? &group.values[i] : NULL, group.non_finite};
    const size_t start = item_begin(text);
    aggregate->function->finalize(text, aggregate, &result);
    item_end(text, start);
  }
  struct span items = buffer_span(text);
  struct cell *cell = out->cells;
  for (size_t i = 0; i < ordering->key_count; i++)
    *cell++ = (struct cell){item_take(&items), key_cell_spelling(&ordering->keys[i])};
  for (size_t i = 0; i < aggregation->count; i++)
    *cell++ = (struct cell){item_take(&items), spelling_of(aggregation->aggregates[i].function)};
}

void aggregate_append_name(const struct aggregate *aggregate, struct buffer *out, struct span field_name) {
  if (aggregate_field(aggregate) != NO_FIELD) {
    buffer_append(out, span_trim(field_name));
    buffer_append_byte(out, '_');
  }
  buffer_append(out, aggregate->label);
}
