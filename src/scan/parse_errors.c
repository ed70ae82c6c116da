#include "scan/parse_errors.h"

#include "base/report.h"

#include <inttypes.h>

struct bad_cell {
  const struct chunk *chunk;
  struct span record;
  size_t field;
  struct span text;
  enum cell_result result;
  const struct notation_rules *rules;
  const struct notation *notation;
};

static void offer(const struct job *job, struct finding *finding, const struct bad_cell *cell) {
  if (!finding_would_keep(finding, cell->chunk, cell->record.bytes)) return;
  const struct span name =
      columns_name(&job->plan->models[inputs_side(job->inputs, cell->chunk->file)].columns, cell->field);
  const bool is_no_value = cell->result == CELL_OTHER;
  finding_offer(finding, cell->chunk, cell->record.bytes, "'%s' in field %zu%s%s%s %s%s",
                report_excerpt(cell->text).text, cell->field + 1, name.size ? " ('" : "", report_excerpt(name).text,
                name.size ? "')" : "", is_no_value ? "is not " : "",
                is_no_value ? cell->rules->noun : cell->rules->explain(cell->notation, cell->result));
}

void parse_errors_note_keys(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record) {
  const struct unread_cells unread = encoder->unread;
  const struct key *const key = unread.key;
  const struct span text =
      key->is_cell ? key_locate_in_cell(key, &encoder->fields, unread.field) : key_locate(key, &encoder->fields);
  const struct bad_cell cell = {chunk, record, unread.field, text, unread.worst, key->type->notation, &key->notation};
  if (unread.worst == CELL_OTHER) job->unread_cells += unread.count;
  offer(job, unread.worst == CELL_OTHER ? &job->unread_cell : &job->fault, &cell);
  encoder->unread = (struct unread_cells){0};
}

void parse_errors_append_state(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record,
                               uint64_t sequence, struct buffer *out) {
  const struct aggregate_failure failure = aggregation_append_state(&job->plan->aggregation, encoder, sequence, out);
  if (LIKELY(!failure.aggregate)) return;
  const size_t field = failure.aggregate->field;
  offer(job, &job->fault,
        &(struct bad_cell){chunk, record, field, fields_value(&encoder->fields, field), failure.result,
                           &number_notation, &failure.aggregate->notation});
}

void parse_errors_warn(const struct job *job) {
  const uint64_t count = job->unread_cells;
  if (count > 0)
    report_warning("warning: %" PRIu64 " %s could not be read and went last; the first is at %s", count,
                   count == 1 ? "cell" : "cells", job->unread_cell.message);
}
