#include "scan/order_check.h"

#include "base/report.h"
#include "format/scanner.h"
#include "scan/parse_errors.h"

#include <inttypes.h>
#include <unistd.h>

struct inspection {
  struct chunk_summary summary;
  struct span first_record;
  struct span disorder; /* without bytes if there is none */
  bool has_fault;
  struct sort_key first;
  struct sort_key last;
  bool has_last; /* if not, the first is the last */
};

static struct sort_key *last_key(struct inspection *found) { return found->has_last ? &found->last : &found->first; }

static ALWAYS_INLINE bool take_comparison(const struct order_check *check, struct inspection *found, struct span record,
                                          int order) {
  found->summary.last_rise = order < 0 ? record.bytes : found->summary.last_rise;
  if (UNLIKELY(order > -(int)check->is_strict)) found->disorder = record;
  return !found->disorder.bytes;
}

/* Whole lines in the order of their bytes need no keys. Returns the last one in order. */
static struct span inspect_lines(const struct order_check *check, struct scanner *scanner, struct inspection *found) {
  const int direction = check->job->plan->orderings[LEFT].reverses_lines ? -1 : 1;
  struct span last = found->first_record;
  for (struct span record;
       scanner_next(scanner, &record) && take_comparison(check, found, record, direction * bytes_compare(last, record));
       last = record)
    found->summary.records++;
  return last;
}

/* Returns false if the record has a fault. Odd cells are none, and a check does not count them. */
static bool encode(const struct order_check *check, struct encoder *encoder, const struct chunk *chunk,
                   struct span record, struct sort_key *key) {
  sort_key_encode(key, encoder, record, check->key_count);
  if (LIKELY(encoder->odd_count == 0)) return true;
  const bool is_fault = parse_errors_has_fault(check->job, encoder, chunk);
  if (is_fault) parse_errors_note(check->job, encoder, chunk, record);
  encoder->odd_count = 0;
  return !is_fault;
}

static void inspect(const struct order_check *check, struct encoder *encoder, const struct chunk *chunk,
                    struct inspection *found) {
  struct scanner scanner;
  scanner_start(&scanner, &chunk->dialect, chunk->text);
  if (!scanner_next(&scanner, &found->first_record)) return;
  found->has_fault = !encode(check, encoder, chunk, found->first_record, &found->first);
  if (found->has_fault) return;
  found->summary.records = 1;
  const bool is_plain =
      encoder->ordering->key_count == 0 && encoder->ordering->compares_lines && !encoder->collator.collation;
  const struct span last_line = is_plain ? inspect_lines(check, &scanner, found) : found->first_record;
  found->has_last = last_line.bytes != found->first_record.bytes;
  if (found->has_last) (void)encode(check, encoder, chunk, last_line, &found->last);
  struct sort_key next = {0};
  for (struct span record; !found->disorder.bytes && scanner_next(&scanner, &record);) {
    found->has_fault = !encode(check, encoder, chunk, record, &next);
    if (found->has_fault || !take_comparison(check, found, record, sort_key_compare(last_key(found), &next))) break;
    found->summary.records += 1 + (check->is_strict ? 0 : scanner_skip_copies(&scanner, record));
    sort_key_swap(&found->last, &next);
    found->has_last = true;
  }
  sort_key_release(&next);
}

struct chunk_summary order_check_chunk(struct order_check *check, struct encoder *encoder, const struct chunk *chunk) {
  struct inspection found = {0};
  inspect(check, encoder, chunk, &found);
  ticket_lock_enter(&check->turns, chunk->number);
  if (found.summary.records > 0) {
    struct inspection seam = {0};
    if (check->has_last && (!check->is_per_file || check->last_file == chunk->file) &&
        !take_comparison(check, &seam, found.first_record, sort_key_compare(&check->last, &found.first)))
      found.disorder = seam.disorder;
    if (!found.summary.last_rise) found.summary.last_rise = seam.summary.last_rise;
    sort_key_swap(&check->last, last_key(&found));
    check->has_last = true;
    check->last_file = chunk->file;
  }
  /* Records after a quote that does not close properly are no records. */
  if (found.disorder.bytes && !finding_would_keep(&check->job->fault, chunk, found.disorder.bytes))
    finding_fail_if_found(&check->job->fault);
  if (found.disorder.bytes) check->report(check->job, chunk, found.disorder);
  if (found.has_fault) finding_fail_if_found(&check->job->fault);
  ticket_lock_leave(&check->turns);
  sort_key_release(&found.first);
  sort_key_release(&found.last);
  return found.summary;
}

struct whole_check {
  struct order_check check;
  struct chunk_reader input;
  size_t chunk_size;
};

static void report_disorder(struct job *job, const struct chunk *chunk, struct span record) {
  if (job->plan->spec->mode == MODE_CHECK)
    report_verbatim(memory_format("%s:%" PRIu64 ": disorder: ", chunk->name, chunk_line_of(chunk, record.bytes)),
                    record, chunk->dialect.terminator);
  _exit(STATUS_DISORDER); /* Other threads may be waiting for input that never comes. */
}

static void check_chunks(void *context, size_t thread) {
  (void)thread;
  struct whole_check *const whole = context;
  struct job *const job = whole->check.job;
  struct encoder encoder;
  struct chunk chunk = {0};
  plan_init_encoder(job->plan, LEFT, &encoder);
  while (chunk_reader_next(&whole->input, &chunk, whole->chunk_size))
    job->counters->records_in += order_check_chunk(&whole->check, &encoder, &chunk).records;
  chunk_release(&chunk);
  encoder_release(&encoder);
}

void order_check_input(struct job *job, size_t threads, size_t chunk_size) {
  struct whole_check whole = {.check = {.job = job,
                                        .key_count = WHOLE_ORDER,
                                        .is_strict = job->plan->spec->unique,
                                        .report = report_disorder,
                                        .turns = TICKET_LOCK_INITIALIZER},
                              .chunk_size = chunk_size};
  const struct chunk_reader_setup setup = job_reader_setup(job, 0, job->inputs->count);
  chunk_reader_init(&whole.input, &setup);
  thread_group_run(threads, check_chunks, &whole);
  finding_fail_if_found(&job->fault);
  chunk_reader_release(&whole.input);
  sort_key_release(&whole.check.last);
}
