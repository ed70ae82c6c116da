#include "agg/aggregation.h"

#include "agg/item.h"
#include "format/compose.h"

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

static enum cell_result read_value(const struct aggregate *aggregate, struct encoder *encoder,
                                   struct cell_number *number) {
  const struct span text = fields_value(&encoder->fields, aggregate->field);
  if (!aggregate->function->reads_numbers) return text.size > 0 ? CELL_VALUE : CELL_EMPTY;
  if (!encoder->fields.dialect.format->has_cells)
    return cell_number_read_plain(text, aggregate->notation.decimal_mark, number);
  return cell_number_read(cell_narrow(text, &encoder->context.scratch[1]), &aggregate->notation, number);
}

struct aggregate_failure aggregation_append_state(const struct aggregation *aggregation, struct encoder *encoder,
                                                  uint64_t sequence, struct buffer *out) {
  struct fields *const fields = &encoder->fields;
  size_t start = item_begin(out);
  ordering_compose_keys(encoder->ordering, out, &fields->dialect, fields);
  item_end(out, start);
  struct aggregate_failure failure = {0};
  for (size_t i = 0; i < aggregation->count; i++) {
    const struct aggregate *const aggregate = &aggregation->aggregates[i];
    start = item_begin(out);
    if (aggregate->field == NO_FIELD || aggregate->function->needs_ordered_values) continue;
    struct aggregate_input input = {
        .fields = fields, .field = aggregate->field, .sequence = sequence, .scratch = &encoder->context.scratch[0]};
    const enum cell_result result = read_value(aggregate, encoder, &input.number);
    if (result == CELL_VALUE) aggregate->function->init(out, &input);
    if (result > CELL_EMPTY && !failure.aggregate) failure = (struct aggregate_failure){aggregate, result};
    item_end(out, start);
  }
  return failure;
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
