#include "scan/parse_errors.h"

#include "base/report.h"
#include "format/field_paths.h"
#include "key/type/decimal_mark.h"

#include <inttypes.h>

/* A .ovc file opens whole, even if a cell has no certain value under today's reading. */
static bool is_fault(const struct job *job, const struct odd_cell *cell, const struct chunk *chunk) {
  if (!cell->key) return cell->result >= CELL_OTHER;
  const struct metadata *const metadata = job->inputs->files[chunk->file].metadata;
  return cell->result > CELL_OTHER && !(metadata && (metadata->is_outdated || cell->result == CELL_OUT_OF_RANGE));
}

bool parse_errors_has_fault(const struct job *job, const struct encoder *encoder, const struct chunk *chunk) {
  for (size_t i = 0; i < encoder->odd_count; i++)
    if (is_fault(job, &encoder->odd_cells[i], chunk)) return true;
  return false;
}

static enum doubt_kind doubt_for(const struct odd_cell *cell) {
  if (cell->is_tested && cell->result != CELL_GUESSED) return DOUBT_UNCOMPARED_CELL;
  switch (cell->result) {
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

/* The aggregate that has read a cell as a number, though it could take a type; or NULL. */
static const struct aggregate *untyped_reader(const struct aggregation *aggregation, const struct odd_cell *cell) {
  for (const struct aggregate *aggregate = aggregation->aggregates;
       aggregate < aggregation->aggregates + aggregation->count; aggregate++)
    if (cell->notation == &aggregate->key.notation && aggregate->function->may_have_type &&
        !aggregate_has_type(aggregate))
      return aggregate;
  return NULL;
}

/* The name of the first type that can read the text without being told how, or else "text". */
static const char *fitting_type(const struct plan *plan, struct span text) {
  struct key_context context = {.environment = &plan->orderings[LEFT].environment};
  struct buffer unused = {0};
  const char *name = NULL;
  for (size_t i = 0; !name && key_type_at(i); i++) {
    const struct key key = {.type = key_type_at(i), .is_cell = true};
    if (!key.type->name || !key_can_fail(&key) || key_takes_levels(&key)) continue;
    if (key.type->append(&unused, text, &key, &context) != CELL_OTHER) name = key.type->name;
  }
  buffer_release(&unused);
  key_context_release(&context);
  return name ? name : "text";
}

static void describe_unread_cell(struct buffer *out, const struct job *job, const struct odd_cell *cell,
                                 struct span text) {
  const struct aggregate *const aggregate = untyped_reader(&job->plan->aggregation, cell);
  struct cell_number number;
  if (!cell->key && cell->rules == &number_notation && cell_number_read(text, cell->notation, &number) == CELL_VALUE &&
      number.is_infinite) {
    buffer_print(out, "is not a number that can be summed exactly (%s)", cell->rules->advice);
    return;
  }
  buffer_print(out, "is not %s (", cell->rules->noun);
  if (aggregate && cell->result == CELL_OTHER)
    buffer_print(out, "to compare other values, give a type, as in --agg=%s:%s:%s; ",
                 report_excerpt(aggregate->label).text, report_excerpt(aggregate->spelling).text,
                 fitting_type(job->plan, text));
  buffer_print(out, "%s)", cell->rules->advice);
}

/* An ambiguous date is no fault of its record: the whole column lacks a notation. */
static bool is_fault_of_record(const struct odd_cell *cell) { return cell->result != CELL_AMBIGUOUS; }

static void offer(const struct job *job, struct finding *finding, struct fields *fields, const struct odd_cell *cell,
                  const struct chunk *chunk, struct span record) {
  if (!finding_would_keep(finding, chunk, record.bytes)) return;
  const char *const advice =
      finding == &job->fault && is_fault_of_record(cell) ? job_spec_rejects_advice(job->plan->spec) : "";
  if (cell->result == CELL_IN_INVALID_RECORD) {
    finding_offer(finding, chunk, record.bytes, "'%s' is not valid as %s: %s%s", report_excerpt(fields->record).text,
                  fields->dialect.format->name, fields->fault, advice);
    return;
  }
  const struct span name =
      columns_name(model_columns(&job->plan->models[inputs_side(job->inputs, chunk->file)]), cell->field);
  struct buffer problem = {0};
  if (cell->result == CELL_GUESSED || cell->result > CELL_OTHER)
    buffer_print(&problem, "%s", cell->rules->explain(cell->notation, cell->result));
  else
    describe_unread_cell(&problem, job, cell, text_of(fields, cell));
  buffer_append(&problem, span_of_string(advice));
  if (fields->dialect.paths)
    finding_offer(finding, chunk, record.bytes, "'%s' at '%s' %s", report_excerpt(text_of(fields, cell)).text,
                  report_excerpt(name).text, buffer_string(&problem));
  else
    finding_offer(finding, chunk, record.bytes, "'%s' in field %lld%s%s%s %s",
                  report_excerpt(text_of(fields, cell)).text, field_number(cell->field), name.size ? " ('" : "",
                  report_excerpt(name).text, name.size ? "')" : "", buffer_string(&problem));
  buffer_release(&problem);
}

void parse_errors_note_cells(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record) {
  for (const struct odd_cell *cell = encoder->odd_cells; cell < encoder->odd_cells + encoder->odd_count; cell++) {
    struct finding *finding = &job->fault;
    if (!is_fault(job, cell, chunk)) {
      struct doubt *const doubt = &job->doubts[doubt_for(cell)];
      doubt->count++;
      finding = &doubt->first;
    }
    offer(job, finding, &encoder->fields, cell, chunk, record);
  }
  encoder->odd_count = 0;
}

bool parse_errors_reject(struct job *job, struct encoder *encoder, const struct chunk *chunk, struct span record) {
  for (const struct odd_cell *cell = encoder->odd_cells; cell < encoder->odd_cells + encoder->odd_count; cell++) {
    if (!is_fault(job, cell, chunk) || !is_fault_of_record(cell)) continue;
    offer(job, &job->doubts[DOUBT_REJECTED_RECORD].first, &encoder->fields, cell, chunk, record);
    return true;
  }
  return false;
}

#define UNUSED_PATH_ADVICE "(a dot parts the steps of a path; within a name, write \\.)"

/* Whether the job has read records of this side, all that there are, and none of them has this field. */
static bool lacks_path(const struct job *job, enum side side, size_t field) {
  const struct job_spec *const spec = job->plan->spec;
  struct field_paths *const paths = job->plan->models[side].paths;
  return paths && paths->root.is_found && job->counters->records_in + job->counters->records_dropped > 0 &&
         spec->slice.count == 0 && spec->part.count == 0 && !field_paths_is_found(paths, field);
}

/* A condition that asks whether there is a value may well find none. */
static bool needs_path(const struct predicate *predicate) { return predicate->value.size > 0; }

static void require_tested_paths(const struct job *job, enum side side) {
  const struct predicate_list *const list = &job->plan->where[side];
  const struct model *const model = &job->plan->models[side];
  for (const struct predicate *own = list->items; own < list->items + list->count; own++)
    if (needs_path(own) && lacks_path(job, side, own->key.first_field))
      report_failure("%s: no record has a value at '%s', which --where tests " UNUSED_PATH_ADVICE, model->name,
                     report_excerpt(columns_name(model_columns(model), own->key.first_field)).text);
}

void parse_errors_require_paths(const struct job *job) {
  const struct plan *const plan = job->plan;
  for (enum side side = LEFT; side < plan->side_count; side++) require_tested_paths(job, side);
  if (needs_every_record(&plan->needs) || job->counters->records_in < 2) return;
  for (enum side side = LEFT; side < plan->side_count; side++) {
    const struct ordering *const ordering = &plan->orderings[side];
    for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++)
      if (lacks_path(job, side, key->first_field))
        report_failure("%s: no record has a value at '%s', so all would count as equal in that key " UNUSED_PATH_ADVICE,
                       plan->models[side].name,
                       report_excerpt(columns_name(model_columns(&plan->models[side]), key->first_field)).text);
  }
}

/* A misspelled path would else pass for a field that is always absent. */
static void warn_of_unused_paths(const struct job *job) {
  for (enum side side = LEFT; side < job->plan->side_count; side++) {
    const struct model *const model = &job->plan->models[side];
    for (size_t field = 0; field < job->plan->expected_paths[side]; field++)
      if (lacks_path(job, side, field))
        report_warning("warning: %s: no record has a value at '%s' " UNUSED_PATH_ADVICE, model->name,
                       report_excerpt(columns_name(model_columns(model), field)).text);
  }
}

void parse_errors_warn(const struct job *job) {
  warn_of_unused_paths(job);
  const struct result_plan *const results = &job->plan->results;
  for (size_t i = 0; results->paths && i < results->chosen_count; i++) {
    const struct result_column *const column = &results->chosen[i].column;
    if (column->source == COLUMN_OF_RECORD && lacks_path(job, column->side, column->field))
      report_warning("warning: no record has a value at '%s', which --fields names " UNUSED_PATH_ADVICE,
                     report_excerpt(columns_name(&results->chosen_names, i)).text);
  }
  const struct key *key;
  for (size_t i = 0; (key = plan_key_at(job->plan, i)); i++)
    if (key_can_fail(key) && key->type->notation->warn) key->type->notation->warn(key);
  static const struct {
    const char *one;
    const char *many;
    const char *advice;
  } wordings[DOUBT_KINDS] = {
      [DOUBT_REJECTED_RECORD] = {"record could not be read and was set aside",
                                 "records could not be read and were set aside", ""},
      [DOUBT_LATE_COMMENT] = {"comment follows the first record, and was taken for a record",
                              "comments follow the first record, and were taken for records",
                              " (only leading comments stay on top: cut the others off first)"},
      [DOUBT_WIDE_ROW] = {"row is wider than the header or the first row",
                          "rows are wider than the header or the first row",
                          " (is a separator not quoted? see -t, --quote, --header and --rejects)"},
      [DOUBT_TOTAL_ROW] = {"total row seems to have been aggregated as data",
                           "total rows seem to have been aggregated as data", " (--footer leaves it out)"},
      [DOUBT_GUESSED_CELL] = {"cell can be read in two ways", "cells can be read in two ways", ""},
      [DOUBT_LENIENT_CELL] = {"cell is no proper value, and was placed as in plain text",
                              "cells are no proper values, and were placed as in plain text", ""},
      [DOUBT_MISSING_CELL] = {"missing value was skipped", "missing values were skipped", ""},
      [DOUBT_UNREAD_CELL] = {"cell could not be read and went last", "cells could not be read and went last", ""},
      [DOUBT_UNCOMPARED_CELL] = {"cell could not be read, and so was neither equal, less nor greater for --where",
                                 "cells could not be read, and so were neither equal, less nor greater for --where",
                                 ""}};
  for (size_t kind = 0; kind < DOUBT_KINDS; kind++) {
    const uint64_t count = job->doubts[kind].count;
    if (count > 0)
      report_warning("warning: %" PRIu64 " %s; the first is at %s%s", count,
                     count == 1 ? wordings[kind].one : wordings[kind].many, job->doubts[kind].first.message,
                     wordings[kind].advice);
  }
}
