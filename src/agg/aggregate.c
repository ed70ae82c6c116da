/* An item that is not empty starts with a word: a count of values, or the sequence number of the one that it holds.
 * A sum follows the count. A value is an item with its key, for min and max, and then its field. */
#include "agg/aggregate.h"

#include "agg/decimal.h"
#include "format/compose.h"
#include "key/encoding.h"
#include "scan/parse_errors.h"

enum { SIZE_BYTES = 4, WORD_BYTES = 8 };

static size_t begin_item(struct buffer *out) {
  buffer_append32(out, 0);
  return out->size;
}

static void end_item(struct buffer *out, size_t start) {
  bytes_store32(out->bytes + start - SIZE_BYTES, (uint32_t)(out->size - start));
}

static struct span take_item(struct span *items) {
  const struct span item = {items->bytes + SIZE_BYTES, bytes_load32(items->bytes)};
  *items = span_after(*items, SIZE_BYTES + item.size);
  return item;
}

static void append_word(struct buffer *out, uint64_t word) {
  bytes_store_little(buffer_reserve(out, WORD_BYTES), word);
  out->size += WORD_BYTES;
}

static bool is_numeric(enum aggregate_op op) { return op >= AGGREGATE_SUM && op <= AGGREGATE_MEAN; }
static bool is_total(enum aggregate_op op) { return op == AGGREGATE_SUM || op == AGGREGATE_MEAN; }

static void append_value(const struct task *task, const struct aggregate *aggregate, struct encoder *encoder,
                         const struct cell_number *number, uint64_t sequence, struct buffer *out) {
  append_word(out, aggregate->op == AGGREGATE_COUNT || is_total(aggregate->op) ? 1 : sequence);
  if (is_total(aggregate->op)) {
    decimal_append(out, number);
  } else if (aggregate->op != AGGREGATE_COUNT) {
    const size_t start = begin_item(out);
    if (is_numeric(aggregate->op)) cell_number_append_key(out, number, &encoder->scratch[0]);
    end_item(out, start);
    compose_field(out, task, &encoder->fields, aggregate->field);
  }
}

void aggregate_append_state(struct task *task, struct encoder *encoder, const struct chunk *chunk, struct span record,
                            uint64_t sequence, struct buffer *out) {
  struct fields *const fields = &encoder->fields;
  size_t start = begin_item(out);
  compose_keys(out, task, LEFT, fields);
  end_item(out, start);
  for (const struct aggregate *aggregate = task->aggregates; aggregate < task->aggregates + task->aggregate_count;
       aggregate++) {
    start = begin_item(out);
    if (aggregate->field == NO_FIELD || aggregate->op == AGGREGATE_DISTINCT) continue;
    const struct span text = fields_value(fields, aggregate->field);
    struct cell_number number = {0};
    enum cell_result result = text.size > 0 ? CELL_VALUE : CELL_EMPTY;
    if (is_numeric(aggregate->op))
      result = fields->dialect.csv
                   ? cell_number_read(cell_narrow(text, &encoder->scratch[1]), &aggregate->notation, &number)
                   : cell_number_read_plain(text, aggregate->notation.decimal_mark, &number);
    if (result == CELL_VALUE) append_value(task, aggregate, encoder, &number, sequence, out);
    if (result > CELL_EMPTY)
      cell_trouble_note_fault(
          task, &(struct troubled_cell){chunk, record, aggregate->field, text, result, &aggregate->notation});
    end_item(out, start);
  }
}

/* Of equal values, min and max keep the first. */
static bool later_value_wins(enum aggregate_op op, struct span own, struct span later) {
  const bool comes_first = bytes_load_little(later.bytes) < bytes_load_little(own.bytes);
  if (op == AGGREGATE_LAST) return !comes_first;
  own = span_after(own, WORD_BYTES);
  later = span_after(later, WORD_BYTES);
  const int order = span_compare(take_item(&later), take_item(&own));
  return order == 0 ? comes_first : (order < 0) == (op == AGGREGATE_MIN);
}

/* Returns the new size of the item whose bytes start at `at`. */
static size_t combine_item(enum aggregate_op op, struct buffer *states, size_t at, size_t size, struct span later) {
  if (later.size == 0) return size;
  uint8_t *const own = states->bytes + at;
  if (size > 0 && (op == AGGREGATE_COUNT || is_total(op))) {
    bytes_store_little(own, bytes_load_little(own) + bytes_load_little(later.bytes));
    return is_total(op)
               ? WORD_BYTES + decimal_add(states, at + WORD_BYTES, size - WORD_BYTES, span_after(later, WORD_BYTES))
               : size;
  }
  if (size > 0 && !later_value_wins(op, (struct span){own, size}, later)) return size;
  buffer_splice(states, at, size, later);
  return later.size;
}

void aggregate_combine(const struct task *task, struct buffer *states, size_t at, struct span later) {
  at += SIZE_BYTES + bytes_load32(states->bytes + at);
  (void)take_item(&later);
  for (size_t i = 0; i < task->aggregate_count; i++) {
    const size_t size = combine_item(task->aggregates[i].op, states, at + SIZE_BYTES, bytes_load32(states->bytes + at),
                                     take_item(&later));
    bytes_store32(states->bytes + at, (uint32_t)size);
    at += SIZE_BYTES + size;
  }
}

/* A number with a decimal comma may need quotes. */
static void compose_total(struct buffer *out, const struct task *task, const struct aggregate *aggregate,
                          struct span item) {
  const struct dialect *const dialect = task_format(task, LEFT);
  const uint8_t mark = aggregate->notation.decimal_mark;
  const size_t start = out->size;
  if (aggregate->op == AGGREGATE_SUM)
    decimal_print(out, span_after(item, WORD_BYTES), mark);
  else
    decimal_print_mean(out, span_after(item, WORD_BYTES), bytes_load_little(item.bytes), mark);
  if (!dialect->csv || !memchr(out->bytes + start, dialect->separator, out->size - start)) return;
  buffer_splice(out, start, 0, span_of_string("\""));
  buffer_append_byte(out, '"');
}

void aggregate_compose(struct buffer *out, const struct task *task, struct span state, uint64_t records,
                       const uint64_t *distinct) {
  buffer_append(out, take_item(&state));
  for (size_t i = 0; i < task->aggregate_count; i++) {
    const struct aggregate *const aggregate = &task->aggregates[i];
    struct span item = take_item(&state);
    const bool holds_field = item.size > 0 && aggregate->op != AGGREGATE_COUNT && !is_total(aggregate->op);
    if (holds_field) {
      item = span_after(item, WORD_BYTES);
      (void)take_item(&item);
      buffer_append(out, item);
      continue;
    }
    buffer_append_byte(out, record_joiner(task_format(task, LEFT)));
    if (aggregate->op == AGGREGATE_DISTINCT)
      (void)buffer_append_number(out, distinct[i]);
    else if (aggregate->op == AGGREGATE_COUNT)
      (void)buffer_append_number(out, item.size > 0                  ? bytes_load_little(item.bytes)
                                      : aggregate->field == NO_FIELD ? records
                                                                     : 0);
    else if (item.size > 0)
      compose_total(out, task, aggregate, item);
    else if (aggregate->op == AGGREGATE_SUM)
      buffer_append_byte(out, '0');
  }
}

void aggregate_compose_names(struct buffer *out, const struct task *task, struct fields *header) {
  compose_keys(out, task, LEFT, header);
  struct buffer name = {0};
  for (const struct aggregate *aggregate = task->aggregates; aggregate < task->aggregates + task->aggregate_count;
       aggregate++) {
    name.size = 0;
    if (aggregate->field != NO_FIELD)
      buffer_append(&name, span_trim(columns_name(&task->inputs.models[LEFT].columns, aggregate->field)));
    buffer_print(&name, "%s%s", aggregate->field != NO_FIELD ? "_" : "", aggregate_op_name(aggregate->op));
    compose_value(out, task, buffer_span(&name));
  }
  buffer_release(&name);
}

bool aggregate_has_part(const struct task *task, size_t part, struct fields *fields) {
  const struct aggregate *const aggregate = &task->aggregates[part - 1];
  return aggregate->op == AGGREGATE_DISTINCT && fields_value(fields, aggregate->field).size > 0;
}

/* The part byte is the part's number plus one, which leaves zero for a bound that precedes the whole group. */
void aggregate_add_part_key(const struct task *task, size_t part, struct fields *fields, struct encoded out) {
  const struct span value =
      part > 0 ? fields_value(fields, task->aggregates[part - 1].field) : span_first(fields->record, 0);
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  buffer_append_byte(bytes, (uint8_t)(part + 1));
  buffer_end_at(bytes, encode_text(buffer_reserve(bytes, encoding_bound(value.size)), value));
  encoded_end_bytes(out, bytes, start, false);
}

static size_t part_position(struct span row) { return bytes_load32(span_end(row) - SIZE_BYTES); }
size_t aggregate_part_of(struct span row) { return row.bytes[part_position(row)] - (size_t)1; }
void aggregate_lower_to_group_start(uint8_t *bytes, size_t size) {
  bytes[part_position((struct span){bytes, size})] = 0;
}

void aggregate_combine_rows(const void *context, struct buffer *row, size_t payload_start, struct span later) {
  const struct task *const task = context;
  if (task->counts_distinct && aggregate_part_of(buffer_span(row)) > 0) return;
  if (task->layout == LAYOUT_COMPARED) {
    payload_start = (size_t)(ties_body(span_after(buffer_span(row), payload_start)).bytes - row->bytes);
    later = ties_body(later);
  }
  aggregate_combine(task, row, payload_start, later);
}
