#include "scan/order_check.h"

#include "base/report.h"
#include "format/scanner.h"
#include "scan/parse_errors.h"

#include <inttypes.h>
#include <unistd.h>

/* Neighbouring lines mostly differ within this many collation weights. More are made only for those that do not. */
#define FIRST_WEIGHTS KIB

struct inspection {
  struct chunk_summary summary;
  struct span disorder; /* without bytes if there is none */
  bool has_fault;
  struct checked_record first;
  struct checked_record last;
  bool has_last; /* if not, the first is the last */
};

static struct checked_record *last_of(struct inspection *found) {
  return found->has_last ? &found->last : &found->first;
}

static void swap_records(struct checked_record *a, struct checked_record *b) {
  sort_key_swap(&a->key, &b->key);
  const struct checked_line line = a->line;
  a->line = b->line;
  b->line = line;
}

static ALWAYS_INLINE struct span text_of(struct checked_line line) { return (struct span){line.bytes, line.size}; }

static ALWAYS_INLINE bool compares_lines(const struct order_check *check, const struct encoder *encoder) {
  return check->key_count == WHOLE_ORDER && encoder->ordering->compares_lines;
}

/* strcoll needs a NUL after each text. It takes the place of the terminators for a moment, in memory that is this
 * thread's alone. */
static int collate_in_place(struct checked_line a, struct checked_line b) {
  const uint8_t terminator = a.bytes[a.size];
  a.bytes[a.size] = b.bytes[b.size] = '\0';
  const int order = collation_compare(text_of(a), text_of(b));
  a.bytes[a.size] = b.bytes[b.size] = terminator;
  return order;
}

/* strcoll is slow over a long common start, so all the weights of long lines come first. */
static int collate(struct encoder *encoder, struct checked_line a, struct checked_line b) {
  if (encoder->ordering->ties_are_rare || size_min(a.size, b.size) <= FIRST_WEIGHTS) return collate_in_place(a, b);
  const struct checked_line lines[] = {a, b};
  struct buffer weights[COUNT_OF(lines)] = {{0}};
  for (size_t i = 0; i < COUNT_OF(lines); i++) {
    (void)buffer_reserve(&weights[i], 0);
    collator_append_weights(&encoder->collator, text_of(lines[i]), &weights[i]);
  }
  const int order = span_compare(buffer_span(&weights[0]), buffer_span(&weights[1]));
  for (size_t i = 0; i < COUNT_OF(lines); i++) buffer_release(&weights[i]);
  return order ? order : collate_in_place(a, b);
}

static ALWAYS_INLINE int compare(const struct order_check *check, struct encoder *encoder,
                                 const struct checked_record *a, const struct checked_record *b) {
  const int key_order = sort_key_compare(&a->key, &b->key);
  if (key_order || !compares_lines(check, encoder)) return key_order;
  const int order = encoder->collator.collation ? collate(encoder, a->line, b->line)
                                                : bytes_compare(text_of(a->line), text_of(b->line));
  return encoder->ordering->reverses_lines ? (order < 0) - (order > 0) : order;
}

static ALWAYS_INLINE bool take_comparison(const struct order_check *check, struct inspection *found, struct span record,
                                          int order) {
  found->summary.last_rise = order < 0 ? record.bytes : found->summary.last_rise;
  if (UNLIKELY(order > -(int)check->is_strict)) found->disorder = record;
  return !found->disorder.bytes;
}

/* Whole lines in the order of their bytes need no keys. Returns the last one in order. */
static struct span inspect_lines(const struct order_check *check, struct scanner *scanner, struct inspection *found) {
  const int direction = check->job->plan->orderings[LEFT].reverses_lines ? -1 : 1;
  struct span last = text_of(found->first.line);
  for (struct span record; scanner_next(scanner, &record); last = record) {
    if (!take_comparison(check, found, record, direction * bytes_compare_neighbours(last, record))) break;
    found->summary.records++;
  }
  return last;
}

/* Returns false if the record has a fault. Odd cells are none, and a check does not count them. */
static bool encode(const struct order_check *check, struct encoder *encoder, const struct chunk *chunk,
                   struct span text, struct checked_record *record) {
  record->line = (struct checked_line){chunk->storage.bytes + (text.bytes - chunk->storage.bytes), text.size};
  /* A plain count in place of WHOLE_ORDER leaves the line out of the key. */
  sort_key_encode(&record->key, encoder, text, size_min(check->key_count, encoder->ordering->key_count));
  if (encoder->collator.collation && compares_lines(check, encoder)) {
    const size_t usual = encoder->collator.most_weights;
    encoder->collator.most_weights = FIRST_WEIGHTS;
    encoder_add_line_weights(encoder, text, sort_key_output(&record->key));
    encoder->collator.most_weights = usual;
  }
  if (LIKELY(encoder->odd_count == 0)) return true;
  const bool is_fault = parse_errors_has_fault(check->job, encoder, chunk);
  if (is_fault) parse_errors_note(check->job, encoder, chunk, text);
  encoder->odd_count = 0;
  return !is_fault;
}

static void inspect(const struct order_check *check, struct encoder *encoder, const struct chunk *chunk,
                    struct inspection *found) {
  struct scanner scanner;
  struct span text;
  scanner_start_chunk(&scanner, chunk);
  if (!scanner_next(&scanner, &text)) return;
  found->has_fault = !encode(check, encoder, chunk, text, &found->first);
  if (found->has_fault) return;
  found->summary.records = 1;
  if (encoder->ordering->key_count == 0 && compares_lines(check, encoder) && !encoder->collator.collation) {
    found->has_last = encode(check, encoder, chunk, inspect_lines(check, &scanner, found), &found->last);
    return;
  }
  struct checked_record next = {0};
  while (scanner_next(&scanner, &text)) {
    found->has_fault = !encode(check, encoder, chunk, text, &next);
    if (found->has_fault || !take_comparison(check, found, text, compare(check, encoder, last_of(found), &next))) break;
    found->summary.records += 1 + (check->is_strict ? 0 : scanner_skip_copies(&scanner, text));
    swap_records(&found->last, &next);
    found->has_last = true;
  }
  sort_key_release(&next.key);
}

/* Makes the line of check->last outlast the chunk. A long one is not copied: the chunk gives up its storage. */
static void keep_last_line(struct order_check *check, struct chunk *chunk) {
  struct checked_line *const line = &check->last.line;
  if (line->size > chunk->usual_size) {
    buffer_swap(&check->last_storage, &chunk->storage);
    return;
  }
  buffer_reset(&check->last_storage, chunk->usual_size);
  buffer_append(&check->last_storage, (struct span){line->bytes, line->size + 1});
  line->bytes = check->last_storage.bytes;
}

void order_check_release(struct order_check *check) {
  sort_key_release(&check->last.key);
  buffer_release(&check->last_storage);
}

struct seam {
  struct order_check *check;
  struct encoder *encoder;
  struct chunk *chunk;
  struct inspection *found;
};

static bool check_seam(void *context) {
  const struct seam *const seam = context;
  struct order_check *const check = seam->check;
  struct chunk *const chunk = seam->chunk;
  struct inspection *const found = seam->found;
  if (found->summary.records > 0) {
    struct inspection across = {0};
    if (check->has_last && (!check->is_per_file || check->last_file == chunk->file) &&
        !take_comparison(check, &across, text_of(found->first.line),
                         compare(check, seam->encoder, &check->last, &found->first)))
      found->disorder = across.disorder;
    if (!found->summary.last_rise) found->summary.last_rise = across.summary.last_rise;
    swap_records(&check->last, last_of(found));
    if (compares_lines(check, seam->encoder)) keep_last_line(check, chunk);
    check->has_last = true;
    check->last_file = chunk->file;
  }
  /* Records after a quote that does not close properly are no records. */
  if (found->disorder.bytes && !finding_would_keep(&check->job->fault, chunk, found->disorder.bytes))
    finding_fail_if_found(&check->job->fault);
  if (found->disorder.bytes) check->report(check->job, chunk, found->disorder);
  if (found->has_fault) finding_fail_if_found(&check->job->fault);
  return true;
}

struct chunk_summary order_check_chunk(struct order_check *check, struct encoder *encoder, struct chunk *chunk) {
  struct inspection found = {0};
  inspect(check, encoder, chunk, &found);
  ticket_lock_do(&check->turns, chunk->number, check_seam, &(struct seam){check, encoder, chunk, &found});
  sort_key_release(&found.first.key);
  sort_key_release(&found.last.key);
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
                    record, chunk->dialect.groups_lines ? '\n' : chunk->dialect.terminator);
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
  order_check_release(&whole.check);
}
