#include "format/chunk_reader.h"

#include "format/csv_quotes.h"
#include "format/scanner.h"
#include "os/fd.h"

/* Room in front of a stretch for the unfinished record before it. A longer one costs a copy of the stretch, so later
 * stretches give up to half of their bytes for more. */
#define USUAL_HEADROOM (16 * KIB)

enum { LINE_END_ROOM = 2 };

void input_init(struct input *input, const struct input_plan *plan) {
  *input =
      (struct input){.plan = *plan, .claims = MONITOR_INITIALIZER, .turns = TURNSTILE_INITIALIZER, .file = SIZE_MAX};
}

void input_release(struct input *input) {
  if (input->source) source_close(input->source);
  input->source = NULL;
  buffer_release(&input->unfinished);
}

static bool have_source(struct input *input) {
  while (!input->source && input->files_opened < input->plan.file_count)
    input->source = input->plan.open(input->plan.context, input->plan.first_file + input->files_opened++);
  return input->source != NULL;
}

/* Reads the next stretch into chunk->text and waits for its turn. Returns false, without a turn, if there is none. */
static bool read_stretch(struct input *input, struct chunk *chunk, size_t size, bool *ends_file) {
  const size_t usual_headroom = size_min(size / 8, USUAL_HEADROOM);
  const size_t more_headroom = size_min(size_excess(2 * chunk->longest_carry, usual_headroom), size / 2);
  const size_t headroom = usual_headroom + more_headroom;
  chunk->usual_size = size_max(chunk->usual_size, size);
  size -= more_headroom;
  buffer_reset(&chunk->storage, chunk->usual_size);
  uint8_t *const room = buffer_reserve(&chunk->storage, headroom + IO_ALIGNMENT + size + LINE_END_ROOM) + headroom;
  monitor_enter_eagerly(&input->claims);
  if (input->plan.fault->found || !have_source(input)) {
    monitor_leave(&input->claims);
    return false;
  }
  struct source *const source = input->source;
  const uint64_t ticket = input->tickets++;
  chunk->file = input->plan.first_file + input->files_opened - 1;
  chunk->name = source->name;
  chunk->format = source->format;
  chunk->line = input->plan.counts_lines ? source->line : 0;
  uint8_t *const bytes = io_align(room, source_position(source));
  uint64_t offset;
  const bool claimed = source_claim(source, size, &offset);
  if (claimed) {
    monitor_leave(&input->claims);
    chunk->text = (struct span){bytes, source_read_at(source, bytes, size, offset)};
  } else {
    const uint64_t start = work_timer_start(input->plan.timer);
    chunk->text = (struct span){bytes, source_read(source, bytes, size)};
    work_timer_stop(input->plan.timer, start);
  }
  *ends_file = !claimed && source->ended;
  chunk->stalled = !claimed && !source->ended && chunk->text.size < size;
  turnstile_enter(&input->turns, ticket);
  if (*ends_file) {
    source_close(source); /* Those who claimed parts of it have all had their turns. */
    input->source = NULL;
  }
  if (!claimed) monitor_leave(&input->claims);
  return true;
}

/* Puts the unfinished record in front of the chunk's text. Returns true if both are now in input->unfinished. */
static bool join_unfinished(struct input *input, struct chunk *chunk) {
  struct buffer *const unfinished = &input->unfinished;
  const size_t headroom = (size_t)(chunk->text.bytes - chunk->storage.bytes);
  if (unfinished->size > headroom) {
    chunk->longest_carry = size_max(chunk->longest_carry, unfinished->size);
    (void)buffer_reserve(unfinished, chunk->text.size + LINE_END_ROOM);
    buffer_append(unfinished, chunk->text);
    chunk->text = buffer_span(unfinished);
    return true;
  }
  uint8_t *const start = chunk->storage.bytes + headroom - unfinished->size;
  if (unfinished->size > 0) memcpy(start, unfinished->bytes, unfinished->size);
  chunk->text = span_between(start, span_end(chunk->text));
  return false;
}

static void end_last_record(struct chunk *chunk) {
  const struct record_format *const format = &chunk->format;
  uint8_t *end = chunk->storage.bytes + (span_end(chunk->text) - chunk->storage.bytes);
  if (format->crlf && end[-1] != '\r') *end++ = '\r';
  *end++ = format->terminator;
  chunk->text = span_between(chunk->text.bytes, end);
}

/* Refuses an unfinished record, at the file's end or at the size limit, if it is too long or has an open quote. */
static bool refuse(struct input *input, const struct chunk *chunk, struct span record) {
  const uint8_t *const quote = chunk->format.csv ? csv_open_quote(&chunk->format, record) : NULL;
  if (quote)
    finding_offer(input->plan.fault, chunk, quote, "a quote opens here and is never closed%s",
                  record.size > RECORD_SIZE_LIMIT ? " within 1 GiB" : "");
  else if (record.size > RECORD_SIZE_LIMIT)
    finding_offer(input->plan.fault, chunk, record.bytes,
                  "a record is longer than the limit of 1 GiB (is the line end right? see -z)");
  return quote || record.size > RECORD_SIZE_LIMIT;
}

/* The size of the whole records in the chunk's text, of which the first `carried` bytes have been seen before. */
static size_t whole_size(struct input *input, const struct chunk *chunk, size_t carried, bool ends_file) {
  const struct span text = chunk->text;
  /* Quotes are judged from the record's start, so a long record is searched only each time it has doubled. */
  if (chunk->format.csv && carried > MIB && text.size < 2 * input->searched && text.size <= RECORD_SIZE_LIMIT &&
      !ends_file)
    return 0;
  if (text.size > RECORD_SIZE_LIMIT &&
      scanner_whole_size(&chunk->format, span_first(text, RECORD_SIZE_LIMIT + 1), input->searched) == 0) {
    (void)refuse(input, chunk, span_first(text, RECORD_SIZE_LIMIT + 1));
    return 0;
  }
  const size_t whole = scanner_whole_size(&chunk->format, text, input->searched);
  input->searched = text.size - whole;
  return whole;
}

/* Cuts the chunk's text down to whole records, perhaps none. */
static void finish_records(struct input *input, struct chunk *chunk, bool ends_file) {
  if (chunk->file != input->file) input->line = chunk->line;
  input->file = chunk->file;
  chunk->line = input->line;
  chunk->position = input->position;
  const size_t carried = input->unfinished.size;
  const bool is_gathered = join_unfinished(input, chunk);
  const size_t whole = whole_size(input, chunk, carried, ends_file);
  const struct span rest = span_after(chunk->text, whole);
  if (whole == 0 && !ends_file && is_gathered) {
    chunk->text.size = 0;
    return;
  }
  if (is_gathered && chunk->storage.is_borrowed) buffer_release(&chunk->storage);
  if (is_gathered) buffer_swap(&chunk->storage, &input->unfinished);
  buffer_reset(&input->unfinished, USUAL_HEADROOM);
  if (ends_file) input->searched = 0;
  if (ends_file && rest.size > 0 && !refuse(input, chunk, rest)) {
    end_last_record(chunk);
    return;
  }
  if (!ends_file) buffer_append(&input->unfinished, rest);
  chunk->text.size = whole;
}

bool input_next(struct input *input, struct chunk *chunk, size_t size) {
  for (bool ends_file; read_stretch(input, chunk, size, &ends_file);) {
    const uint64_t start = work_timer_start(input->plan.timer);
    *input->plan.bytes_read += chunk->text.size;
    finish_records(input, chunk, ends_file);
    chunk->number = input->chunks;
    input->chunks += chunk->text.size > 0;
    input->position += chunk->text.size;
    input->line = chunk_line_of(chunk, span_end(chunk->text));
    work_timer_stop(input->plan.timer, start);
    turnstile_leave(&input->turns);
    if (chunk->text.size > 0) return true;
  }
  return false;
}
