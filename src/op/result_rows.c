#include "op/result_rows.h"

#include "base/report.h"
#include "key/sort_key.h"
#include "sort/batch.h"

#include <inttypes.h>
#include <stdlib.h>

/* Up to this limit, and for keys up to this size, a range keeps its best keys. Beyond, it is left to the engine. */
enum { MOST_LEADERS = 1024, LONGEST_LEADER = 256 };

struct result_rows {
  const struct plan *plan;
  struct counters *counters;
  struct row_format format;
  struct ordering ordering; /* its keys have the fields of the result at hand */
  struct encoder encoder;
  bool splits;
  struct sort_key key;
  struct buffer stub;
  uint8_t digits[RECORD_COUNT_ROOM + BYTES_PADDING];
  /* Room for twice the limit. The best are then moved to the front, and the last of those is the cut-off. */
  struct sort_key *leaders;
  size_t leader_count;
  size_t limit;
  bool has_cutoff;
};

struct row_format result_rows_format(const struct plan *plan) {
  return (struct row_format){.layout = ordering_has_collated_keys(&plan->result_order.ordering) ? LAYOUT_COMPARED
                                                                                                : LAYOUT_SEQUENCED,
                             .terminator = plan->rows.terminator};
}

struct row_order result_rows_order(const struct plan *plan, const struct row_format *format) {
  return (struct row_order){.kind = row_layout_kind(format->layout),
                            .limit = job_spec_row_limit(plan->spec),
                            .compare_payloads = ties_compare,
                            .context = format};
}

struct result_rows *result_rows_create(const struct plan *plan, struct counters *counters) {
  const struct result_order *const order = &plan->result_order;
  struct result_rows *const self = memory_allocate_private(sizeof *self);
  self->plan = plan;
  self->counters = counters;
  self->format = result_rows_format(plan);
  self->ordering = order->ordering;
  self->ordering.keys = memory_allocate_zeroed(order->ordering.key_count, sizeof *self->ordering.keys);
  size_t wanted = 0;
  for (size_t i = 0; i < order->ordering.key_count; i++) {
    struct key *const key = &self->ordering.keys[i];
    *key = order->ordering.keys[i];
    key->first_field = key->last_field = order->columns[i].place;
    self->splits |= order->columns[i].anchor != COLUMN_IS_COUNT;
    if (order->columns[i].anchor == COLUMN_FROM_END) wanted = ALL_FIELDS;
  }
  encoder_init(&self->encoder, &self->ordering, &order->dialect, wanted);
  if (job_spec_row_limit(plan->spec) <= MOST_LEADERS) self->limit = (size_t)job_spec_row_limit(plan->spec);
  self->leaders = memory_allocate_zeroed(2 * self->limit, sizeof *self->leaders);
  return self;
}

void result_rows_destroy(struct result_rows *rows) {
  for (size_t i = 0; i < 2 * rows->limit; i++) sort_key_release(&rows->leaders[i]);
  sort_key_release(&rows->key);
  buffer_release(&rows->stub);
  encoder_release(&rows->encoder);
  free(rows->leaders);
  free(rows->ordering.keys);
  free(rows);
}

static void report_odd_cells(struct result_rows *self) {
  struct encoder *const encoder = &self->encoder;
  for (const struct odd_cell *cell = encoder->odd_cells; cell < encoder->odd_cells + encoder->odd_count; cell++) {
    if (!cell->key) continue;
    if (cell->result > CELL_OTHER)
      report_failure("--order-by=%s: '%s' %s", cell->key->label,
                     report_excerpt(key_text(cell->key, &encoder->fields)).text,
                     cell->rules->explain(cell->notation, cell->result));
    self->counters->unread_results += !cell_result_has_key(cell->result);
  }
  encoder->odd_count = 0;
}

static void encode(struct result_rows *self, const struct result *result) {
  const struct result_column *const columns = self->plan->result_order.columns;
  struct encoder *const encoder = &self->encoder;
  const struct encoded out = sort_key_output(&self->key);
  self->key.bytes.size = self->key.ties.size = 0;
  if (self->splits) encoder_split(encoder, encoder->fields.dialect.paths ? result->record : result->fields);
  for (size_t i = 0; i < self->ordering.key_count; i++) {
    struct key *const key = &self->ordering.keys[i];
    if (columns[i].anchor == COLUMN_IS_COUNT) {
      const uint8_t *const end = number_write(self->digits, result->count, number_digit_count(result->count));
      encoder_add_cell(encoder, key, (struct key_cell){span_between(self->digits, end), 0, VALUE_NONE}, out);
      continue;
    }
    if (columns[i].anchor == COLUMN_FROM_END)
      key->first_field = key->last_field = size_excess(encoder->fields.count, columns[i].place + 1);
    encoder_add_key(encoder, i, out);
  }
  if (self->plan->spec->input_order) {
    size_t start;
    struct buffer *const bytes = encoded_begin_bytes(out, &start);
    buffer_end_at(bytes, encode_integer(buffer_reserve(bytes, ROW_SEQUENCE_SIZE), result->sequence, ROW_SEQUENCE_SIZE));
    encoded_end_bytes(out, bytes, start, false);
  }
  sort_key_finish(&self->key);
  if (UNLIKELY(encoder->odd_count > 0)) report_odd_cells(self);
}

static int compare_keys(const void *a, const void *b) { return sort_key_compare(a, b); }

static void keep_leader(struct result_rows *self) {
  if (self->key.bytes.size + self->key.ties.size > LONGEST_LEADER) return;
  sort_key_swap(&self->key, &self->leaders[self->leader_count++]);
  if (self->leader_count < 2 * self->limit) return;
  qsort(self->leaders, self->leader_count, sizeof *self->leaders, compare_keys);
  self->leader_count = self->limit;
  self->has_cutoff = true;
}

void result_rows_add(struct result_rows *rows, const struct result *result, struct lane *lane) {
  encode(rows, result);
  /* Of equal keys the earlier result wins. */
  if (rows->has_cutoff && sort_key_compare(&rows->key, &rows->leaders[rows->limit - 1]) >= 0) return;
  const struct span keys = buffer_span(&rows->key.bytes);
  const struct row_tail tail = {.ties = buffer_span(&rows->key.ties),
                                .body = long_text_shorten(result->record, &rows->stub)};
  const size_t size = row_size_with(&rows->format, keys.size, &tail);
  row_require_size(size, "the result");
  const struct row_preamble preamble = {(uint32_t)size, (uint32_t)row_key_end(rows->format.layout, keys.size)};
  uint8_t *const row = mempcpy(lane_reserve(lane, sizeof preamble + size), &preamble, sizeof preamble);
  bytes_copy(row, keys.bytes, keys.size);
  lane->at = row_write_tail(rows->format.layout, &rows->format, row + keys.size, keys.size, tail);
  if (rows->limit > 0) keep_leader(rows);
}

void result_rows_warn(const struct plan *plan, const struct counters *counters) {
  const struct result_order *const order = &plan->result_order;
  if (counters->unread_results > 0)
    report_warning("warning: %" PRIu64
                   " cells of the result are not of the type that --order-by asks for, and went last",
                   (uint64_t)counters->unread_results);
  for (size_t i = 0; order->dialect.paths && counters->records_out > 0 && i < order->ordering.key_count; i++)
    if (order->columns[i].anchor != COLUMN_IS_COUNT &&
        !field_paths_is_found(order->dialect.paths, order->columns[i].place))
      report_warning("warning: no result has a value for --order-by=%s", order->ordering.keys[i].label);
}
