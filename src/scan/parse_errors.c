#include "scan/parse_errors.h"

#include "base/report.h"
#include "format/field_paths.h"

#include <inttypes.h>

/* A .ovc file opens whole, even if a cell has no certain value under today's reading. */
static bool is_fault(const struct job *job, const struct odd_cell *cell, const struct chunk *chunk) {
  if (!cell->key) return cell->result >= CELL_OTHER;
  const struct metadata *const metadata = job->inputs->files[chunk->file].metadata;
  return cell->result > CELL_OTHER && !(metadata && metadata->is_outdated);
}

bool parse_errors_has_fault(const struct job *job, const struct encoder *encoder, const struct chunk *chunk) {
  for (size_t i = 0; i < encoder->odd_count; i++)
    if (is_fault(job, &encoder->odd_cells[i], chunk)) return true;
  return false;
}

static enum doubt_kind doubt_for(enum cell_result result) {
  switch (result) {
  case CELL_GUESSED: return DOUBT_GUESSED_CELL;
  case CELL_LENIENT: return DOUBT_LENIENT_CELL;
  case CELL_MISSING: return DOUBT_MISSING_CELL;
  default: return DOUBT_UNREAD_CELL;
  }
}

static struct span text_of(struct fields *fields, const struct odd_cell *cell) {
  if (!cell->key) return fields_value(fields, cell->field);
  return cell->key->is_cell ? key_locate_in_cell(cell->key, fields, cell->field) : key_locate(cell->key, fields);
}

static void offer(const struct job *job, struct finding *finding, struct fields *fields, const struct odd_cell *cell,
                  const struct chunk *chunk, struct span record) {
  if (!finding_would_keep(finding, chunk, record.bytes)) return;
  if (cell->result == CELL_IN_INVALID_RECORD) {
    finding_offer(finding, chunk, record.bytes, "'%s' is not valid as %s: %s", report_excerpt(fields->record).text,
                  fields->dialect.format->name, fields->fault);
    return;
  }
  const struct span name =
      columns_name(model_columns(&job->plan->models[inputs_side(job->inputs, chunk->file)]), cell->field);
  struct buffer problem = {0};
  if (cell->result == CELL_GUESSED || cell->result > CELL_OTHER)
    buffer_print(&problem, "%s", cell->rules->explain(cell->notation, cell->result));
  else
    buffer_print(&problem, "is not %s (%s)", cell->rules->noun, cell->rules->advice);
  if (fields->dialect.paths)
    finding_offer(finding, chunk, record.bytes, "'%s' at '%s' %s", report_excerpt(text_of(fields, cell)).text,
                  report_excerpt(name).text, buffer_string(&problem));
  else
    finding_offer(finding, chunk, record.bytes, "'%s' in field %zu%s%s%s %s",
                  report_excerpt(text_of(fields, cell)).text, cell->field + 1, name.size ? " ('" : "",
                  report_excerpt(name).text, name.size ? "')" : "", buffer_string(&problem));
  buffer_release(&problem);
}

void parse_errors_note_cells(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record) {
  for (const struct odd_cell *cell = encoder->odd_cells; cell < encoder->odd_cells + encoder->odd_count; cell++) {
    struct finding *finding = &job->fault;
    if (!is_fault(job, cell, chunk)) {
      struct doubt *const doubt = &job->doubts[doubt_for(cell->result)];
      doubt->count++;
      finding = &doubt->first;
    }
    offer(job, finding, &encoder->fields, cell, chunk, record);
  }
  encoder->odd_count = 0;
}

/* A misspelled path would else pass for a field that is always absent. */
static void warn_of_unused_paths(const struct job *job) {
  const struct job_spec *const spec = job->plan->spec;
  if (job->counters->records_in == 0 || spec->slice.count > 0 || spec->part.count > 0) return;
  for (size_t side = 0; side < job->plan->side_count; side++) {
    struct field_paths *const paths = plan_dialect(job->plan, (enum side)side)->paths;
    if (!paths || !paths->root.is_found) continue;
    for (size_t field = 0; field < paths->names.count; field++)
      if (!field_paths_is_found(paths, field))
        report_warning(
            "warning: %s: no record has a value at '%s' (a dot parts the steps of a path; within a name, write \\.)",
            job->plan->models[side].name, report_excerpt(columns_name(&paths->names, field)).text);
  }
}

void parse_errors_warn(const struct job *job) {
  warn_of_unused_paths(job);
  static const struct {
    const char *one;
    const char *many;
    const char *advice;
  } wordings[DOUBT_KINDS] = {
      [DOUBT_WIDE_ROW] = {"row is wider than the header or the first row",
                          "rows are wider than the header or the first row",
                          " (is a separator not quoted? see -t, --quote and --header)"},
      [DOUBT_TOTAL_ROW] = {"total row seems to have been aggregated as data",
                           "total rows seem to have been aggregated as data", " (--footer leaves it out)"},
      [DOUBT_GUESSED_CELL] = {"cell can be read in two ways", "cells can be read in two ways", ""},
      [DOUBT_LENIENT_CELL] = {"cell is no proper value, and was placed as in plain text",
                              "cells are no proper values, and were placed as in plain text", ""},
      [DOUBT_MISSING_CELL] = {"missing value was skipped", "missing values were skipped", ""},
      [DOUBT_UNREAD_CELL] = {"cell could not be read and went last", "cells could not be read and went last", ""}};
  for (size_t kind = 0; kind < DOUBT_KINDS; kind++) {
    const uint64_t count = job->doubts[kind].count;
    if (count > 0)
      report_warning("warning: %" PRIu64 " %s; the first is at %s%s", count,
                     count == 1 ? wordings[kind].one : wordings[kind].many, job->doubts[kind].first.message,
                     wordings[kind].advice);
  }
}
