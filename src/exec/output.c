#include "exec/output.h"

#include "base/report.h"
#include "exec/annotation.h"
#include "format/quoting_evidence.h"
#include "io/compressor.h"
#include "io/part_name.h"
#include "op/frames.h"
#include "op/operator.h"
#include "op/result.h"
#include "ovcfile/key_columns.h"

#include <stdlib.h>

/* Records are gathered up to this size. A longer one is written by itself. */
#define MOST_GATHERED (256 * KIB)

static void require_key_columns(const struct plan *plan) {
  struct key_columns columns = key_columns_make(&plan->orderings[LEFT], plan_dialect(plan, LEFT));
  if (columns.count == 0)
    report_failure("--output-format=ovc-columns needs keys that are whole fields of text or CSV, such as -k1,1 (or use "
                   "--output-format=ovc)");
  key_columns_release(&columns);
}

void output_init(struct output *output, const struct plan *plan, struct counters *counters,
                 struct destination destination, size_t packing_threads) {
  const struct job_spec *const spec = plan->spec;
  if (spec->output_format->blocks == SECTION_COLUMNS) require_key_columns(plan);
  *output = (struct output){.plan = plan,
                            .counters = counters,
                            .file = destination.parts ? (struct sink){0} : output_file_sink(destination.file),
                            .parts = destination.parts,
                            .header = header_copy(&plan->models[LEFT].header),
                            .packing_threads = packing_threads,
                            .limit = plan->needs.is_deferred ? NO_LIMIT : spec->limit};
  output->records_left = output->limit;
  output->satisfied = output->records_left == 0;
  const struct operator_type *const type = operator_choose(spec);
  if (type->name_columns) type->name_columns(plan, &output->header);
  result_choose_names(plan, &output->header);
}

static void write_to_file(void *context, struct span text) {
  const struct output *const output = context;
  sink_write(output->file, text);
  output->counters->bytes_out += text.size;
}

static void write_text(struct output *output, struct span text) { text_encoder_write(&output->encoder, text); }

static void start_stored(struct output *output) {
  const struct plan *const plan = output->plan;
  /* What the file says of its quoting must hold for all its records. */
  struct dialect *const dialect = &output->header.dialect;
  if (dialect->shared) dialect->quoting = quoting_close(dialect->shared);
  dialect->shared = NULL;
  char *const rules = metadata_locale_rules(&plan->orderings[LEFT]);
  const struct metadata metadata = {.header = output->header,
                                    .ordering = plan->orderings[LEFT],
                                    .is_unique = plan->needs.rows.one_per_group,
                                    .locale_rules = rules,
                                    .notations = plan->notations,
                                    .notation_count = plan->notation_count};
  output->stored = ovcfile_writer_create(&metadata, plan->spec->output_format->blocks, output->packing_threads,
                                         (struct sink){.write = write_to_file, .context = output});
  free(rules);
}

static void start(struct output *output) {
  if (output->has_started) return;
  output->has_started = true;
  const struct job_spec *const spec = output->plan->spec;
  if (output->parts) output->file = part_files_begin(output->parts, buffer_span(&output->part_name));
  if (job_spec_stores(spec)) {
    start_stored(output);
    return;
  }
  text_encoder_init(&output->encoder, header_text_form(&output->header), output->plan->compression,
                    output->packing_threads, (struct sink){.write = write_to_file, .context = output});
  if (spec->part.number <= 1) write_text(output, buffer_span(&output->header.text));
}

static void write_records(void *context, struct span text) {
  struct output *const output = context;
  struct work_timer *const timer = &output->counters->writing;
  const uint64_t started = work_timer_start(timer);
  start(output);
  if (output->stored) {
    ovcfile_writer_write(output->stored, text);
  } else if (output->plan->spec->debug) {
    struct buffer annotated = {0};
    annotation_append(&annotated, output->plan, text);
    write_text(output, buffer_span(&annotated));
    buffer_release(&annotated);
  } else {
    write_text(output, text);
  }
  work_timer_stop(timer, started);
}

static void write_gathered(struct output *output) {
  if (output->gathered.size > 0) write_records(output, buffer_span(&output->gathered));
  output->gathered.size = 0;
}

static void finish_file(struct output *output) {
  write_gathered(output);
  output->part_size = 0;
  if (!output->has_started) return;
  output->has_started = false;
  if (output->stored) ovcfile_writer_finish(output->stored);
  text_encoder_finish(&output->encoder);
  if (output->parts) part_files_end(output->parts);
}

/* Each key range names the key that it starts with, though the range before may have ended with that. */
static void take_key(struct output *output, struct frame_content frame) {
  if (output->part_key.size > 0 && span_equal(frame.key, buffer_span(&output->part_key))) return;
  finish_file(output);
  buffer_assign(&output->part_key, frame.key);
  buffer_assign(&output->part_name, frame.name);
}

/* A part has one record at least, however long. */
static void make_room_in_part(struct output *output, size_t size) {
  if (output->part_size + size > output->plan->spec->split_size) finish_file(output);
  if (output->part_size == 0) {
    part_name_set_number(&output->part_name, ++output->part_count);
    output->part_size = output->header.text.size;
  }
  output->part_size += size;
}

static void write_frames(void *context, struct span text) {
  struct output *const output = context;
  while (text.size > 0 && output->records_left > 0) {
    const struct frame_content frame = frames_take(&text);
    if (frame.record.size == 0) {
      take_key(output, frame);
      continue;
    }
    output->records_left--;
    if (output->plan->spec->split_size > 0) make_room_in_part(output, frame.record.size);
    if (output->gathered.size + frame.record.size > MOST_GATHERED) write_gathered(output);
    if (frame.record.size > MOST_GATHERED)
      write_records(output, frame.record);
    else
      buffer_append_quickly(&output->gathered, frame.record);
  }
  write_gathered(output);
  output->satisfied = output->records_left == 0;
}

struct sink output_sink(struct output *output) {
  const struct job_spec *const spec = output->plan->spec;
  if (chain_writes_frames(spec, output->limit)) return (struct sink){.write = write_frames, .context = output};
  const bool reads_text = job_spec_stores(spec) || spec->debug || output->header.encoding != ENCODING_BYTES;
  return (struct sink){.write = write_records, .context = output, .takes_parts = !reads_text};
}

void output_write_footers(struct output *output, struct footer *footers, size_t count) {
  if (output->parts) return;
  struct span end_mark = {0};
  start(output);
  for (struct footer *footer = footers; footer < footers + count; footer++) {
    spool_rewind(&footer->texts);
    for (struct span text; spool_next(&footer->texts, &text);) write_text(output, text);
    if (footer->end_mark.size > 0) end_mark = buffer_span(&footer->end_mark);
  }
  if (end_mark.size > 0 && !output->stored) write_text(output, end_mark);
}

void output_finish(struct output *output) {
  if (!output->parts) start(output);
  if (output->satisfied) output->counters->records_out = output->plan->spec->limit;
  finish_file(output);
  header_release(&output->header);
  buffer_release(&output->gathered);
  buffer_release(&output->part_key);
  buffer_release(&output->part_name);
}
