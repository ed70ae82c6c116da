#include "agg/aggregation.h"

#include "agg/item.h"
#include "format/compose.h"
#include "key/decimal_mark.h"

bool aggregation_needs_ordered_values(const struct aggregation *aggregation) {
  for (size_t i = 0; i < aggregation->count; i++)
    if (aggregation->aggregates[i].function->needs_ordered_values) return true;
  return false;
}

size_t aggregation_fields_needed(const struct aggregation *aggregation) {
  size_t needed = 0;
  for (size_t i = 0; i < aggregation->count; i++)
    if (aggregation->aggregates[i].field != NO_FIELD) needed = size_max(needed, aggregation->aggregates[i].field + 1);
  return needed;
}

static enum cell_result read_number(const struct aggregate *aggregate, struct encoder *encoder, struct span text,
                                    struct cell_number *number) {
  const enum cell_result result =
      encoder->fields.dialect.format->has_cells
          ? cell_number_read(cell_narrow(text, &encoder->context.scratch[1]), &aggregate->notation, number)
          : cell_number_read_plain(text, aggregate->notation.decimal_mark, number);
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

bool aggregate_read(const struct aggregate *aggregate, struct encoder *encoder, struct aggregate_input *input) {
  const size_t field = aggregate->field;
  *input = (struct aggregate_input){.fields = &encoder->fields,
                                    .field = field,
                                    .text = fields_value(&encoder->fields, field),
                                    .scratch = &encoder->context.scratch[0]};
  if (input->text.size == 0 || null_texts_match(&encoder->ordering->environment.nulls, input->text)) return false;
  if (!aggregate->function->reads_numbers) return true;
  const enum cell_result result = read_number(aggregate, encoder, input->text, &input->number);
  if (result != CELL_VALUE && result != CELL_EMPTY && !is_noted(encoder, field, result))
    encoder_note_odd_cell(encoder, (struct odd_cell){result, field, NULL, &number_notation, &aggregate->notation});
  return cell_result_has_key(result);
}

void aggregation_append_state(const struct aggregation *aggregation, struct encoder *encoder, uint64_t sequence,
                              struct buffer *out) {
  struct fields *const fields = &encoder->fields;
  size_t start = item_begin(out);
  ordering_compose_keys(encoder->ordering, out, &fields->dialect, fields);
  item_end(out, start);
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    start = item_begin(out);
    struct aggregate_input input;
    if (aggregate->field == NO_FIELD || aggregate->function->needs_ordered_values ||
        !aggregate_read(aggregate, encoder, &input))
      continue;
    input.sequence = sequence;
    aggregate->function->init(out, &input);
    item_end(out, start);
  }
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

void aggregation_compose(const struct aggregation *aggregation, struct buffer *out, const struct dialect *dialect,
                         struct span state, uint64_t records, const uint64_t *distinct_values) {
  buffer_append(out, item_take(&state));
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    const struct aggregate_result result = {item_take(&state), records, distinct_values[i]};
    aggregate->function->finalize(out, dialect, aggregate, &result);
  }
}

void aggregation_compose_names(const struct aggregation *aggregation, struct buffer *out, const struct dialect *dialect,
                               const struct columns *columns) {
  struct buffer name = {0};
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    name.size = 0;
    if (aggregate->field != NO_FIELD) {
      buffer_append(&name, span_trim(columns_name(columns, aggregate->field)));
      buffer_append_byte(&name, '_');
    }
    buffer_append(&name, span_of_string(aggregate->function->name));
    compose_value(out, dialect, buffer_span(&name));
  }
  buffer_release(&name);
}
