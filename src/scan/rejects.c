#include "scan/rejects.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/report.h"
#include "format/record_check.h"
#include "format/scanner.h"
#include "io/stash.h"
#include "key/sort_key.h"
#include "scan/filter.h"
#include "scan/parse_errors.h"

/* Rejects of up to this size in all need no temp file. */
#define MOST_IN_MEMORY (256 * KIB)

/* The rejects of one chunk. */
struct piece {
  size_t file;
  uint64_t position; /* of the chunk */
  struct stashed_text text;
};

struct rejects {
  struct job *job;
  struct stash texts;
  struct monitor monitor; /* guards the rest */
  struct piece *pieces;
  size_t count;
  size_t capacity;
};

/* What one thread needs in order to screen one chunk. */
struct screening {
  struct job *job;
  const struct chunk *chunk;
  struct finding *first;
  size_t least_width; /* these two are 0 if any width will do */
  size_t most_width;
  struct encoder encoder;
  struct sort_key key;
  struct record_filter filter;
  bool is_wanted; /* the last record, by --where */
};

static bool has_right_shape(struct screening *self, struct span record) {
  const struct record_format *const format = self->chunk->dialect.format;
  if (format->can_unite && self->job->plan->needs.rows.cuts_records && !format->can_unite(record) &&
      !self->encoder.fields.fault) {
    finding_offer(self->first, self->chunk, record.bytes, "'%s' is no object, and so cannot be joined",
                  report_excerpt(record).text);
    return false;
  }
  const size_t lines =
      self->job->inputs->files[self->chunk->file].metadata ? 0 : self->job->plan->spec->line_grouping.lines;
  if (lines > 1 && !line_groups_check(self->chunk, record, lines, self->first, "")) return false;
  if (!record_check_quotes(self->chunk, record, self->first, "")) return false;
  const size_t width = self->most_width > 0 ? fields_width(&self->encoder.fields) : 0;
  if (width >= self->least_width && width <= self->most_width) return true;
  finding_offer(self->first, self->chunk, record.bytes, "it has %zu field%s, not %zu", width, width == 1 ? "" : "s",
                width < self->least_width ? self->least_width : self->most_width);
  return false;
}

/* Reads all in the record that can fail, as the scan will. Of one that --where drops, that is only what it tests. */
static bool is_readable(struct screening *self, struct span record) {
  const struct aggregation *const aggregation = &self->job->plan->aggregation;
  struct encoder *const encoder = &self->encoder;
  encoder->odd_count = self->key.bytes.size = self->key.ties.size = 0;
  encoder_split(encoder, record);
  if (!has_right_shape(self, record)) return false;
  self->is_wanted = !encoder->fields.fault && record_filter_accepts(&self->filter, encoder);
  if (parse_errors_reject(self->job, encoder, self->chunk, record)) return false;
  parse_errors_note(self->job, encoder, self->chunk, record);
  if (!self->is_wanted) return true;
  for (size_t i = 0; i < encoder->ordering->key_count; i++) {
    const struct key *const key = &encoder->ordering->keys[i];
    if (key_can_fail(key) || fields_kind(&encoder->fields, key->first_field) == VALUE_NUMBER)
      encoder_add_key(encoder, i, sort_key_output(&self->key));
  }
  struct aggregate_input unused;
  for (size_t i = 0; i < aggregation->count; i++)
    if (aggregate_field(&aggregation->aggregates[i]) != NO_FIELD)
      (void)aggregate_read(&aggregation->aggregates[i], encoder, &unused);
  return !parse_errors_reject(self->job, encoder, self->chunk, record);
}

static void add_piece(struct rejects *self, const struct chunk *chunk, struct span text) {
  const struct piece piece = {chunk->file, chunk->position, stash_add(&self->texts, text)};
  monitor_enter(&self->monitor);
  self->pieces = memory_grow(self->pieces, &self->capacity, self->count + 1, sizeof piece);
  self->pieces[self->count++] = piece;
  monitor_leave(&self->monitor);
}

static void start_screening(struct screening *self, struct job *job, const struct chunk *chunk) {
  const enum side side = inputs_side(job->inputs, chunk->file);
  const struct header *const header = &job->plan->models[side].header;
  *self = (struct screening){.job = job,
                             .chunk = chunk,
                             .first = &job->doubts[DOUBT_REJECTED_RECORD].first,
                             .most_width = job_checked_width(job, side)};
  if (header->dialect.skips_blank_lines) {
    self->least_width = header->width;
    self->most_width = header->record_width;
  }
  plan_init_encoder(job->plan, side, &self->encoder);
  record_filter_init(&self->filter, job->plan, side);
  if (self->most_width > 0 || self->filter.list->count > 0) self->encoder.fields.wanted = ALL_FIELDS;
}

static void screen(void *context, struct chunk *chunk) {
  struct rejects *const self = context;
  struct screening screening;
  start_screening(&screening, self->job, chunk);
  struct buffer text = {0};
  struct scanner scanner;
  scanner_start_chunk(&scanner, chunk);
  struct buffer drops = {0};
  uint64_t rejected = 0;
  uint64_t unwanted = 0;
  for (struct span record; scanner_next(&scanner, &record);) {
    const bool is_good = is_readable(&screening, record);
    if (is_good && screening.is_wanted) continue;
    chunk_list_drop(&drops, record);
    *(is_good ? &unwanted : &rejected) += 1;
    if (!is_good) buffer_append(&text, (struct span){record.bytes, record.size + 1});
  }
  self->job->counters->records_dropped += unwanted;
  self->job->doubts[DOUBT_REJECTED_RECORD].count += rejected;
  if (text.size > 0) add_piece(self, chunk, buffer_span(&text));
  chunk_drop(chunk, &drops);
  record_filter_release(&screening.filter);
  buffer_release(&text);
  sort_key_release(&screening.key);
  encoder_release(&screening.encoder);
}

struct rejects *rejects_attach(struct job *job) {
  struct rejects *const self = memory_allocate(sizeof *self);
  *self = (struct rejects){job, stash_make(job->plan->spec->temp.folders[0], MOST_IN_MEMORY),
                           .monitor = MONITOR_INITIALIZER};
  job->screens_faults = job->plan->can_fail || job->plan->needs.rows.cuts_records;
  job->screen = job->screens_faults ? screen : NULL;
  job->screen_context = self;
  return self;
}

static int compare_pieces(const void *a, const void *b) {
  const struct piece *const first = a;
  const struct piece *const second = b;
  if (first->file != second->file) return first->file < second->file ? -1 : 1;
  return (first->position > second->position) - (first->position < second->position);
}

void rejects_write(struct rejects *rejects, enum side side, struct sink sink) {
  if (rejects->count == 0) return;
  qsort(rejects->pieces, rejects->count, sizeof *rejects->pieces, compare_pieces);
  struct buffer read = {0};
  for (const struct piece *piece = rejects->pieces; piece < rejects->pieces + rejects->count; piece++)
    if (inputs_side(rejects->job->inputs, piece->file) == side) sink_write(sink, stash_fetch(&piece->text, &read));
  buffer_release(&read);
}

void rejects_destroy(struct rejects *rejects) {
  rejects->job->counters->spooled_bytes += rejects->texts.file.size;
  stash_release(&rejects->texts);
  free(rejects->pieces);
  free(rejects);
}
