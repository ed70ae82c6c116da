#include "scan/input_scan.h"

#include "scan/grouping.h"
#include "scan/parse_errors.h"
#include "scan/row_encoder.h"

#include <stdlib.h>

/* One thread's state. */
struct reader {
  struct input_scan *scan;
  size_t input;        /* the chunk reader that it takes from */
  size_t inputs_ended; /* as far as it has seen */
  const struct budget *budget;
  struct chunk chunk;
  struct scanner scanner;
  struct row_encoder encoder;
  struct grouping *grouping; /* or NULL */
  bool gathers_chunk;
  bool empties_table;
};

/* Rows are added until they take this much, less a sixteenth. Plain lines need it only if they have been counted. */
static size_t rows_capacity(const struct budget *budget) {
  return size_max(budget->row_bytes, budget->input_bytes) - BYTES_PADDING;
}

static void *open_reader(void *context, const struct budget *budget) {
  struct reader *const reader = memory_allocate_private(sizeof *reader);
  reader->scan = context;
  reader->input = reader->scan->threads_started++ % reader->scan->input_count;
  reader->budget = budget;
  row_encoder_init(&reader->encoder, reader->scan->job, reader->scan->part, &reader->chunk);
  if (reader->scan->job->strategy->table_memory > 0)
    reader->grouping = grouping_create(&reader->encoder, reader->scan->exchange);
  scanner_start(&reader->scanner, plan_dialect(reader->scan->job->plan, LEFT), span_of_string(""));
  return reader;
}

static void close_reader(void *context) {
  struct reader *const reader = context;
  if (reader->grouping) grouping_destroy(reader->grouping);
  row_encoder_release(&reader->encoder);
  chunk_release(&reader->chunk);
  free(reader);
}

/* What the word scan gives back counts as one more series of inputs, after all others. */
static size_t series_count(const struct input_scan *scan) { return scan->input_count + (scan->words != NULL); }

/* Returns with the first chunk that the word scan does not take, if there is one. */
static bool read_words(struct reader *reader) {
  const struct input_scan *const scan = reader->scan;
  const size_t size = size_min(reader->budget->input_bytes, STRATEGY_CACHED_CHUNK);
  while (chunk_reader_next(&scan->inputs[reader->input], &reader->chunk, size))
    if (!word_scan_take(scan->words, &reader->chunk)) return true;
  return false;
}

static bool read_chunk(struct reader *reader) {
  const struct input_scan *const scan = reader->scan;
  if (reader->inputs_ended == scan->input_count) return word_scan_give_back(scan->words, &reader->chunk);
  if (scan->words && !word_scan_is_abandoned(scan->words)) return read_words(reader);
  const size_t size =
      size_min(reader->budget->input_bytes,
               reader->gathers_chunk
                   ? STRATEGY_CACHED_CHUNK
                   : budget_input_bytes_after(reader->budget, scan->segments ? 0 : scan->job->counters->bytes_in));
  return scan->segments ? segments_next(scan->segments, &reader->chunk, size)
                        : chunk_reader_next(&scan->inputs[reader->input], &reader->chunk, size);
}

static bool next_chunk(struct reader *reader) {
  reader->gathers_chunk = reader->grouping && grouping_wants_chunk(reader->grouping);
  if (!read_chunk(reader)) return false;
  scanner_start_chunk(&reader->scanner, &reader->chunk);
  return true;
}

/* Moves on to the next chunk, or to the next series of inputs. Sequence numbers may then fall, so what has been counted
 * goes first. So it does before another input, if rows say which they are from. */
static void advance(struct reader *reader) {
  if (!next_chunk(reader)) {
    reader->inputs_ended++;
    reader->input = (reader->input + 1) % reader->scan->input_count;
    reader->empties_table = reader->grouping != NULL;
  } else if (reader->grouping && reader->scan->job->plan->rows.input_bits > 0) {
    reader->empties_table = reader->chunk.file != reader->encoder.input;
  }
}

static bool has_long_line(const struct row_format *format, const uint32_t *ends, size_t count, size_t start) {
  if (!row_exceeds(format, ends[count - 1] - start)) return false;
  for (size_t i = 0; i < count; start = ends[i++] + (size_t)1)
    if (row_exceeds(format, ends[i] - start)) return true;
  return false;
}

/* Plain lines are their own rows, unless they are long. Returns how many it took. */
static size_t add_lines(struct reader *reader, struct batch *batch) {
  struct scanner *const scanner = &reader->scanner;
  const size_t first = scanner->start;
  while (batch->count < batch->capacity && (scanner->next < scanner->count || scanner_refill(scanner))) {
    const size_t count = size_min(scanner->count - scanner->next, batch->capacity - batch->count);
    const uint32_t *const ends = scanner->ends + scanner->next;
    struct batch_entry *const entries = batch->entries + batch->count;
    uint32_t start = (uint32_t)scanner->start;
    if (has_long_line(&reader->scan->job->plan->rows, ends, count, start)) break;
    for (size_t i = 0; i < count; start = ends[i++] + 1) {
      entries[i].offset = start;
      entries[i].sort_size = ends[i] - start;
    }
    scanner->start = start;
    scanner->next += count;
    batch->count += count;
  }
  batch->base = scanner->text.bytes;
  batch->bytes = scanner->start - first;
  batch->has_preambles = batch->has_copies = false;
  return batch->count;
}

static void begin_rows(struct reader *reader, struct batch *batch, bool has_copies) {
  const size_t capacity = rows_capacity(reader->budget);
  buffer_reset(&reader->encoder.rows, capacity);
  (void)buffer_reserve(&reader->encoder.rows, capacity);
  batch->has_preambles = true;
  batch->has_copies = has_copies;
  batch->is_unbroken = false;
}

/* How many more records, at most a vector, the batch should take. */
static size_t room_for_records(const struct reader *reader, const struct batch *batch) {
  const size_t capacity = rows_capacity(reader->budget);
  return reader->encoder.rows.size < capacity - capacity / 16 ? row_encoder_room(&reader->encoder, batch) : 0;
}

static void end_rows(const struct reader *reader, struct batch *batch) {
  batch->base = reader->encoder.rows.bytes;
  batch->bytes = reader->encoder.rows.size - batch->count * batch_preamble_size(batch);
}

/* Returns how many records it took. */
static size_t add_rows(struct reader *reader, struct batch *batch) {
  begin_rows(reader, batch, false);
  size_t taken = 0;
  for (size_t room; (room = room_for_records(reader, batch)) > 0;) {
    struct record_vector vector;
    const size_t read = row_encoder_read(&reader->encoder, &reader->scanner, reader->chunk.position + 1, room, &vector);
    if (read == 0) break;
    taken += read;
    row_encoder_add(&reader->encoder, &vector, batch);
  }
  batch->is_unbroken = true;
  end_rows(reader, batch);
  return taken;
}

/* Few records of a chunk may become rows, so the batch is filled from as many chunks as it takes. */
static void gather_records(struct reader *reader, struct batch *batch) {
  begin_rows(reader, batch, false);
  size_t taken = 0;
  for (size_t room; reader->gathers_chunk && !reader->empties_table && (room = room_for_records(reader, batch)) > 0;) {
    reader->encoder.input = reader->chunk.file;
    const size_t read = grouping_add(reader->grouping, &reader->scanner, reader->chunk.position + 1, room, batch);
    taken += read;
    reader->empties_table = grouping_is_due(reader->grouping);
    if (read > 0 || reader->empties_table) continue;
    reader->scan->job->counters->records_in += taken;
    taken = 0;
    advance(reader);
  }
  reader->scan->job->counters->records_in += taken;
  end_rows(reader, batch);
}

static void add_groups(struct reader *reader, struct batch *batch) {
  begin_rows(reader, batch, true);
  for (size_t room; reader->empties_table && (room = room_for_records(reader, batch)) > 0;) {
    reader->empties_table = grouping_take(reader->grouping, room, batch);
    if (!reader->empties_table && reader->gathers_chunk) reader->gathers_chunk = grouping_wants_chunk(reader->grouping);
  }
  end_rows(reader, batch);
}

/* Returns false once the chunk has no more records. The batch may stay empty. */
static bool take_from_chunk(struct reader *reader, struct batch *batch) {
  struct job *const job = reader->scan->job;
  size_t taken = 0;
  reader->encoder.input = reader->chunk.file;
  if (job->plan->rows.layout == LAYOUT_LINE && reader->chunk.charge.size == 0) taken = add_lines(reader, batch);
  if (taken == 0) taken = add_rows(reader, batch);
  job->counters->records_in += taken;
  return taken > 0;
}

/* The engine may now wait for other threads, so the chunk keeps only what is left of it, and no charge. */
static void shed_long_record(struct reader *reader) {
  struct chunk rest = {0};
  chunk_keep_rest(&rest, &reader->chunk, reader->scanner.start);
  chunk_release(&reader->chunk);
  if (rest.text.size > 0) reader->chunk = rest;
  if (rest.text.size == 0) reader->chunk.text = span_of_string("");
  scanner_start_chunk(&reader->scanner, &reader->chunk);
}

static bool fill_batch(void *context, struct batch *batch) {
  struct reader *const reader = context;
  while (batch->count == 0) {
    if (reader->empties_table)
      add_groups(reader, batch);
    else if (reader->inputs_ended == series_count(reader->scan))
      return false;
    else if (reader->gathers_chunk)
      gather_records(reader, batch);
    else if (!take_from_chunk(reader, batch))
      advance(reader);
  }
  if (reader->chunk.charge.size > 0) shed_long_record(reader);
  return true;
}

static void finish_reading(void *context) {
  const struct input_scan *const scan = context;
  finding_fail_if_found(&scan->job->fault);
  if (!scan->segments) parse_errors_require_paths(scan->job);
}

void input_scan_open(struct input_scan *scan) {
  const size_t readers = scan->job->strategy->readers;
  const size_t files = scan->job->inputs->count;
  scan->inputs = memory_resize(NULL, readers, sizeof *scan->inputs);
  scan->input_count = readers;
  for (size_t i = 0; i < readers; i++) {
    const size_t first = files * i / readers;
    struct chunk_reader_setup setup = job_reader_setup(scan->job, first, files * (i + 1) / readers - first);
    setup.first_position = (UINT64_C(1) << 8 * ROW_SEQUENCE_SIZE) / readers * i;
    if (scan->part) {
      setup.open = range_partition_open;
      setup.context = scan->part;
    }
    chunk_reader_init(&scan->inputs[i], &setup);
  }
}

void input_scan_close(struct input_scan *scan) {
  for (size_t i = 0; i < scan->input_count; i++) chunk_reader_release(&scan->inputs[i]);
  free(scan->inputs);
}

struct row_source input_scan_source(struct input_scan *scan) {
  return (struct row_source){open_reader,    fill_batch, close_reader,
                             finish_reading, scan,       scan->job->plan->expected_bytes};
}
