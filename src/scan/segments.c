#include "scan/segments.h"

#include "base/report.h"
#include "format/scanner.h"
#include "scan/order_check.h"

#include <stdlib.h>

struct segments {
  struct order_check check;
  struct chunk_reader *input;
  size_t segment_batch_size;
  struct monitor monitor; /* guards the rest */
  size_t size;            /* of the segment batch so far */
  bool is_cut;
  struct chunk remainder;  /* of the chunk that was cut: the start of the next segment batch */
  struct sort_key reached; /* of the last record of the last chunk that might have been cut */
};

static void report_disorder(struct job *job, const struct chunk *chunk, struct span record) {
  finding_offer(&job->fault, chunk, record.bytes,
                "the input is not in the order that --presorted=%zu claims: '%s' belongs before the record above it",
                job->plan->spec->presorted_keys, report_excerpt(record).text);
  finding_fail_if_found(&job->fault);
}

struct segments *segments_create(struct job *job, struct chunk_reader *input, size_t segment_batch_size) {
  struct segments *const segments = memory_allocate(sizeof *segments);
  *segments = (struct segments){.check = {.job = job,
                                          .key_count = job->plan->spec->presorted_keys,
                                          .is_per_file = job->plan->spec->mode == MODE_MERGE && job->inputs->count > 1,
                                          .report = report_disorder,
                                          .turns = TICKET_LOCK_INITIALIZER},
                                .input = input,
                                .segment_batch_size = segment_batch_size,
                                .monitor = MONITOR_INITIALIZER};
  return segments;
}

void segments_destroy(struct segments *segments) {
  order_check_release(&segments->check);
  sort_key_release(&segments->reached);
  chunk_release(&segments->remainder);
  free(segments);
}

/* Whether a segment may start in the chunk, judged by its last record alone. The first answer is always yes. */
static bool may_hold_boundary(struct segments *segments, struct encoder *encoder, const struct chunk *chunk) {
  const struct span text = span_first(chunk->text, chunk->text.size - 1);
  struct sort_key key = {0};
  sort_key_encode(&key, encoder, span_after(text, scanner_whole_size(&chunk->dialect, text, 0)),
                  segments->check.key_count);
  encoder->odd_count = 0;
  const bool differs = !segments->reached.bytes.bytes || sort_key_compare(&key, &segments->reached) != 0;
  sort_key_swap(&key, &segments->reached);
  sort_key_release(&key);
  return differs;
}

static void cut(struct segments *segments, struct chunk *chunk, const uint8_t *boundary) {
  chunk_keep_rest(&segments->remainder, chunk, (size_t)(boundary - chunk->text.bytes));
  chunk->text = span_between(chunk->text.bytes, boundary);
  segments->is_cut = true;
}

static bool take_remainder(struct segments *segments, struct chunk *chunk) {
  struct chunk *const remainder = &segments->remainder;
  if (remainder->text.size == 0) return false;
  chunk_keep_rest(chunk, remainder, 0);
  remainder->text.size = 0;
  buffer_reset(&remainder->storage, remainder->usual_size);
  return true;
}

bool segments_next(struct segments *segments, struct chunk *chunk, size_t size) {
  monitor_enter(&segments->monitor);
  const bool is_checked = !segments->is_cut && take_remainder(segments, chunk);
  if (is_checked || segments->is_cut || !chunk_reader_next(segments->input, chunk, size)) {
    monitor_leave(&segments->monitor);
    return is_checked;
  }
  struct encoder encoder;
  plan_init_encoder(segments->check.job->plan, LEFT, &encoder);
  segments->size += chunk->text.size;
  /* Nobody may read on past a chunk in which the segment batch ends, so that one is checked under the lock. */
  const bool may_cut = !segments->check.is_per_file && chunk->text.size > 0 &&
                       (segments->size >= segments->segment_batch_size || chunk->stalled) &&
                       may_hold_boundary(segments, &encoder, chunk);
  if (!may_cut) monitor_leave(&segments->monitor);
  const uint8_t *const boundary = order_check_chunk(&segments->check, &encoder, chunk).last_rise;
  if (may_cut && boundary) cut(segments, chunk, boundary);
  if (may_cut) monitor_leave(&segments->monitor);
  encoder_release(&encoder);
  return true;
}

bool segments_resume(struct segments *segments) {
  const bool was_cut = segments->is_cut;
  segments->is_cut = false;
  segments->size = 0;
  return was_cut;
}
