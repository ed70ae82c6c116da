#include "plan/job.h"

#include <stdlib.h>

#include "format/record_check.h"

/* A footer mostly has a line or two, and waits in a temp file only if it is far longer. */
#define FOOTER_MEMORY (512 * KIB)

static void store_long_records(struct job *job, struct plan *plan, size_t limit, size_t memory) {
  job->long_store = (struct long_store){stash_make(plan->spec->temp.folders[0], memory), limit, MONITOR_INITIALIZER};
  if (job->strategy->lends_inputs) stash_expect_lent_files(&job->long_store.tails, job->inputs->count);
  job->long_index = LONG_INDEX_INITIALIZER;
  job->inputs->long_store = &job->long_store;
  const struct long_writer writer = {.limit = limit, .store = &job->long_store, .index = &job->long_index};
  plan->orderings[LEFT].environment.long_records = plan->orderings[RIGHT].environment.long_records = writer;
  plan->results.ordering.environment.long_records = writer;
  plan->rows.long_limit = limit;
}

void job_init(struct job *job, struct plan *plan, const struct strategy *strategy, struct inputs *inputs,
              struct counters *counters) {
  *job = (struct job){.plan = plan,
                      .strategy = strategy,
                      .inputs = inputs,
                      .counters = counters,
                      .fault = FINDING_INITIALIZER,
                      .footers = memory_allocate_zeroed(inputs->count, sizeof *job->footers)};
  for (size_t kind = 0; kind < DOUBT_KINDS; kind++) job->doubts[kind] = DOUBT_INITIALIZER;
  for (size_t file = 0; file < inputs->count; file++)
    job->footers[file].texts = (struct spool){.file.folder = plan->spec->temp.folders[0], .memory = FOOTER_MEMORY};
  size_t keys = 0;
  while (plan_key_at(plan, keys)) keys++;
  job->sightings = memory_allocate_zeroed(keys, sizeof *job->sightings);
  for (size_t i = 0; i < keys; i++) plan_key_at(plan, i)->sightings = &job->sightings[i];
  long_account_init(&job->long_account, strategy->long_memory, strategy->long_readers, strategy->idle_memory);
  if (strategy->long_text_limit > 0) store_long_records(job, plan, strategy->long_text_limit, strategy->long_memory);
  inputs->decompressor_limits = strategy->decompressor_limits;
}

void job_release(struct job *job) {
  if (job->inputs->long_store) {
    job->counters->spooled_bytes += job->long_store.tails.file.size;
    long_index_release(&job->long_index);
    stash_release(&job->long_store.tails);
  }
  finding_release(&job->fault);
  for (size_t kind = 0; kind < DOUBT_KINDS; kind++) finding_release(&job->doubts[kind].first);
  for (size_t file = 0; file < job->inputs->count; file++) {
    spool_release(&job->footers[file].texts);
    buffer_release(&job->footers[file].end_mark);
  }
  free(job->footers);
  free(job->sightings);
}

size_t job_checked_width(const struct job *job, enum side side) {
  const struct plan *const plan = job->plan;
  const struct header *const header = &plan->models[side].header;
  const bool is_table = header->has_names && header->dialect.skips_blank_lines;
  return is_table || plan->needs.rows.cuts_records ? header->record_width : 0;
}

/* In a format without quotes. */
static struct span last_record(const struct chunk *chunk) {
  const uint8_t *const before = memrchr(chunk->text.bytes, chunk->dialect.terminator, chunk->text.size - 1);
  return span_between(before ? before + 1 : chunk->text.bytes, span_end(chunk->text) - 1);
}

static void check_chunk(void *context, struct chunk *chunk, bool is_stored) {
  struct job *const job = context;
  const struct job_spec *const spec = job->plan->spec;
  const struct record_check check = {job_checked_width(job, inputs_side(job->inputs, chunk->file)), &job->fault,
                                     job_spec_rejects_advice(spec), &job->doubts[DOUBT_WIDE_ROW]};
  if (!job->screens_faults && !is_stored && chunk->dialect.format->check_records)
    chunk->has_only_lines = chunk->dialect.format->check_records(chunk, &check);
  if (!job->screens_faults && !is_stored && spec->line_grouping.lines > 1)
    (void)line_groups_check(chunk, last_record(chunk), spec->line_grouping.lines, &job->fault, check.fault_advice);
  for (size_t i = 0; i < spec->comment_prefixes.count && !is_stored; i++)
    record_check_comments(chunk, span_of_string(spec->comment_prefixes.texts[i]), &job->doubts[DOUBT_LATE_COMMENT]);
  if (job->screen) job->screen(job->screen_context, chunk);
}

static struct footer_handling footer_handling(struct job *job) {
  const struct plan *const plan = job->plan;
  const struct job_spec *const spec = plan->spec;
  /* In a plain sort, empty rows go last anyway. */
  const bool would_go_first = spec->null_order == NULLS_FIRST && !job_spec_stores(spec) && !job_spec_splits(spec);
  const bool may_have_total =
      plan->aggregation.count > 0 && spec->footer_records == 0 && !plan_dialect(plan, LEFT)->paths;
  return (struct footer_handling){.records = spec->footer_records,
                                  .holds_empty_rows =
                                      plan->needs.keys.groups || spec->footer_records > 0 || would_go_first,
                                  .drops_empty_rows = plan->needs.keys.groups,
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
      .counts_lines =
          plan->can_fail || checks_order || plan->needs.rows.cuts_records || plan->spec->comment_prefixes.count > 0,
      /* Chunks of segments wait for each other, and so cannot wait for the account. */
      .account = job->long_account.allowance > 0 && plan->spec->presorted_keys == 0 ? &job->long_account : NULL,
      .has_ample_memory = job->long_account.allowance == 0,
      .fault = &job->fault,
      .check = check_chunk,
      .check_context = job,
      .footer = footer_handling(job),
      .bytes_read = &job->counters->bytes_in,
      .timer = &job->counters->reading};
}
