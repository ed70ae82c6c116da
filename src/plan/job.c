#include "plan/job.h"

#include <stdlib.h>

void job_init(struct job *job, const struct plan *plan, struct inputs *inputs, struct counters *counters) {
  *job = (struct job){.plan = plan,
                      .inputs = inputs,
                      .counters = counters,
                      .fault = FINDING_INITIALIZER,
                      .footers = memory_allocate_zeroed(inputs->count, sizeof *job->footers)};
  for (size_t kind = 0; kind < DOUBT_KINDS; kind++) job->doubts[kind] = DOUBT_INITIALIZER;
}

void job_release(struct job *job) {
  finding_release(&job->fault);
  for (size_t kind = 0; kind < DOUBT_KINDS; kind++) finding_release(&job->doubts[kind].first);
  for (size_t file = 0; file < job->inputs->count; file++) buffer_release(&job->footers[file]);
  free(job->footers);
}

/* The most fields that a record should have, or 0 if any number will do. */
static size_t checked_width(const struct plan *plan, enum side side) {
  const struct header *const header = &plan->models[side].header;
  const bool is_table = header->has_names && header->dialect.skips_blank_lines;
  return is_table || plan->needs.rows.cuts_records ? header->record_width : 0;
}

static struct footer_handling footer_handling(struct job *job) {
  const struct plan *const plan = job->plan;
  const struct job_spec *const spec = plan->spec;
  /* In a plain sort, empty rows go last anyway. */
  const bool would_go_first = spec->null_order == NULLS_FIRST && spec->output_format == OUTPUT_TEXT;
  const bool may_have_total =
      plan->aggregation.count > 0 && spec->footer_records == 0 && !plan_dialect(plan, LEFT)->paths;
  return (struct footer_handling){.records = spec->footer_records,
                                  .holds_empty_rows =
                                      plan->needs.keys.groups || spec->footer_records > 0 || would_go_first,
                                  .footers = plan->needs.writes_footer ? job->footers : NULL,
                                  .totals = may_have_total ? &job->doubts[DOUBT_TOTAL_ROW] : NULL};
}

struct chunk_reader_setup job_reader_setup(struct job *job, size_t first_file, size_t count) {
  const struct plan *const plan = job->plan;
  /* Lines are counted only where a message may have to name one. */
  const bool checks_order = plan->merges || !job_spec_await_all_input(plan->spec);
  return (struct chunk_reader_setup){
      .open = inputs_open,
      .context = job->inputs,
      .first_file = first_file,
      .file_count = count,
      .counts_lines = plan->can_fail || checks_order || plan->needs.rows.cuts_records,
      .charges = plan->spec->presorted_keys == 0, /* Chunks of segments wait for each other. */
      .fault = &job->fault,
      .wide_rows = &job->doubts[DOUBT_WIDE_ROW],
      .widths = {checked_width(plan, inputs_side(job->inputs, 0)), checked_width(plan, LEFT)},
      .footer = footer_handling(job),
      .bytes_read = &job->counters->bytes_in,
      .timer = &job->counters->reading};
}
