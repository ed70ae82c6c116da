#include "op/result_rows.h"

#include "base/checksum.h"
#include "base/report.h"
#include "key/random_key.h"
#include "key/sort_key.h"
#include "op/leaders.h"
#include "sort/batch.h"

#include <inttypes.h>
#include <stdlib.h>

struct result_rows {
  struct result_writer *writer;
  struct counters *counters;
  struct row_format format;
  struct ordering ordering; /* each key reads a single cell */
  struct encoder encoder;
  struct sort_key key;
  struct buffer stub;
  struct leaders leaders; /* they are not used if none are wanted */
};

struct row_format result_rows_format(const struct plan *plan) {
  return (struct row_format){.layout = ordering_has_collated_keys(&plan->results.ordering) ? LAYOUT_COMPARED
                                                                                           : LAYOUT_SEQUENCED,
                             .terminator = plan->rows.terminator,
                             .long_limit = plan->rows.long_limit};
}

struct row_order result_rows_order(const struct plan *plan, const struct row_format *format) {
  return (struct row_order){.kind = row_layout_kind(format->layout),
                            .limit = job_spec_row_limit(plan->spec),
                            .compare_payloads = ties_compare,
                            .context = format};
}

struct result_rows *result_rows_create(struct result_writer *writer, struct counters *counters, size_t memory,
                                       struct lane *lane) {
  const struct plan *const plan = writer->plan;
  const struct result_plan *const order = &plan->results;
  struct result_rows *const self = memory_allocate_private(sizeof *self);
  *self = (struct result_rows){.writer = writer,
                               .counters = counters,
                               .format = result_rows_format(plan),
                               .ordering = order->ordering,
                               .leaders = {.wanted = job_spec_row_limit(plan->spec), .memory = memory, .lane = lane}};
  self->ordering.keys = memory_allocate_zeroed(order->ordering.key_count, sizeof *self->ordering.keys);
  for (size_t i = 0; i < order->ordering.key_count; i++) {
    struct key *const key = &self->ordering.keys[i];
    *key = order->ordering.keys[i];
    key->first_field = key->last_field = 0;
    key->sightings = NULL;
  }
  encoder_init(&self->encoder, &self->ordering, plan_dialect(plan, LEFT), 0);
  return self;
}

void result_rows_finish(struct result_rows *rows) {
  leaders_finish(&rows->leaders);
  sort_key_release(&rows->key);
  buffer_release(&rows->stub);
  encoder_release(&rows->encoder);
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
  const struct plan *const plan = self->writer->plan;
  struct encoder *const encoder = &self->encoder;
  const struct encoded out = sort_key_output(&self->key);
  self->key.bytes.size = self->key.ties.size = 0;
  for (size_t i = 0; i < self->ordering.key_count; i++) {
    enum side side;
    const struct cell cell = result_cell(self->writer, result, &plan->results.columns[i], &side);
    if (plan->side_count > 1) encoder->fields.dialect = *plan_dialect(plan, side);
    fields_take_cell(&encoder->fields, cell.text, cell.spelling == SPELLED_AS_READ);
    encoder_add_key(encoder, i, out);
    if (UNLIKELY(encoder->odd_count > 0)) report_odd_cells(self);
  }
  if (plan->spec->input_order) {
    size_t start;
    struct buffer *const bytes = encoded_begin_bytes(out, &start);
    buffer_end_at(bytes, encode_integer(buffer_reserve(bytes, ROW_SEQUENCE_SIZE), result->sequence, ROW_SEQUENCE_SIZE));
    encoded_end_bytes(&encoder->longs, out, bytes, start, false);
  }
  /* Each such result has a key of its own, and so a text of its own. */
  if (plan->spec->shuffles && job_spec_reduces_groups(plan->spec))
    random_key_append(encoder, plan->rows.seed, checksum_of(result_text(self->writer, result), plan->rows.seed), out);
  sort_key_finish(&self->key);
}

void result_rows_add(struct result_rows *rows, const struct result *result) {
  encode(rows, result);
  if (!leaders_would_keep(&rows->leaders, &rows->key)) return;
  const struct span keys = buffer_span(&rows->key.bytes);
  const struct row_tail tail = {
      .ties = buffer_span(&rows->key.ties),
      .body = long_text_shorten(&rows->encoder.longs, result_chosen_text(rows->writer, result), &rows->stub)};
  const size_t size = row_size_with(&rows->format, keys.size, &tail);
  row_require_size(size, "the result");
  const struct row_preamble preamble = {(uint32_t)size, (uint32_t)row_key_end(rows->format.layout, keys.size)};
  struct lane *const lane = rows->leaders.lane;
  const bool is_held = rows->leaders.wanted > 0;
  uint8_t *const start = is_held ? leaders_add(&rows->leaders, &rows->key, sizeof preamble + size)
                                 : lane_reserve(lane, sizeof preamble + size);
  uint8_t *const row = mempcpy(start, &preamble, sizeof preamble);
  bytes_copy(row, keys.bytes, keys.size);
  uint8_t *const end = row_write_tail(rows->format.layout, &rows->format, row + keys.size, keys.size, tail);
  if (!is_held) lane->at = end;
}

void result_rows_warn(const struct plan *plan, const struct counters *counters) {
  const struct result_plan *const order = &plan->results;
  if (counters->unread_results > 0)
    report_warning("warning: %" PRIu64
                   " cells of the result are not of the type that --order-by asks for, and went last",
                   (uint64_t)counters->unread_results);
  for (size_t i = 0; order->paths && order->paths->root.is_found && result_plan_key(order, i); i++)
    if (order->columns[i].source == COLUMN_OF_RECORD && !field_paths_is_found(order->paths, order->columns[i].place))
      report_warning("warning: no result has a value for %s=%s",
                     i < order->ordering.key_count ? "--order-by" : "--having", result_plan_key(order, i)->label);
}
