#include "format/chunk_reader.h"

#include "base/report.h"
#include "format/footer.h"
#include "format/lookahead.h"
#include "format/quoting_evidence.h"
#include "format/scanner.h"
#include "os/fd.h"

/* Room in front of an extent for the unfinished record before it. A longer record costs a copy of the extent; after
 * that, reads give up to half of their bytes for more room. */
#define USUAL_HEADROOM (16 * KIB)

enum { LINE_END_ROOM = 2 };

/* A long record gets room for the longest so far, but at most this many times what it needs. */
enum { MOST_GROWTH = 16 };

/* A chunk may hold this much besides what it was asked for, or as much again, without a charge. */
#define LEAST_CHARGED (32 * KIB)

/* About this much of an input's end is looked at for a total. */
#define LAST_RECORDS_SIZE (4 * KIB)

/* Empty rows are held back up to this size. Then it is found out whether they are the input's last. */
#define MOST_HELD_EMPTY_ROWS (64 * KIB)

/* A quote that is still open after this much is followed to its end before more is gathered. */
#define MOST_UNFOLLOWED_QUOTE (4 * MIB)

/* What a thread finds out about its extent before its turn, so that the turn need not go over all the text. */
struct survey {
  struct span text; /* without bytes if it does not hold */
  size_t terminators;
  struct quoting quoting;
  bool raises_question; /* about that quoting */
  bool has_quote;
};

/* What a thread knows of the extent that it has read. */
struct extent {
  struct record_source source;
  struct chunk_reader *reader;
  struct chunk *chunk;
  uint64_t ticket;
  bool has_turn;
  uint64_t end_offset; /* in a seekable source */
  bool ends_file;
  bool holds_claims; /* no other thread has read on */
  bool is_in_place;  /* it was read right behind the unfinished record */
  struct survey survey;
};

void chunk_reader_init(struct chunk_reader *reader, const struct chunk_reader_setup *setup) {
  *reader = (struct chunk_reader){.setup = *setup,
                                  .claims = MONITOR_INITIALIZER,
                                  .gathering = MONITOR_INITIALIZER,
                                  .turns = TICKET_LOCK_INITIALIZER,
                                  .file = SIZE_MAX,
                                  .position = setup->first_position};
}

void chunk_reader_release(struct chunk_reader *reader) {
  if (reader->source.bytes) source_close(reader->source.bytes);
  reader->source.bytes = NULL;
  buffer_release(&reader->unfinished);
  long_charge_settle(&reader->charge);
  buffer_release(&reader->last_records.storage);
}

static bool have_source(struct chunk_reader *reader) {
  while (!reader->source.bytes && reader->files_opened < reader->setup.file_count)
    reader->source = reader->setup.open(reader->setup.context, reader->setup.first_file + reader->files_opened++);
  return reader->source.bytes != NULL;
}

/* Returns room for `size` bytes behind the unfinished record. */
static uint8_t *extend_unfinished(struct chunk_reader *reader, const struct chunk *chunk, size_t size) {
  struct buffer *const unfinished = &reader->unfinished;
  const size_t needed = unfinished->size + size;
  reader->longest = size_max(reader->longest, needed);
  /* Growing step by step would copy the record again and again. But spare room is charged for too. */
  const size_t generous = size_min(reader->longest, MOST_GROWTH * needed);
  bool may_have_spare = reader->setup.has_ample_memory;
  if (reader->setup.account && unfinished->size > size_max(chunk->usual_size, LEAST_CHARGED))
    may_have_spare = long_charge_raise(reader->setup.account, &reader->charge, needed, generous);
  if (may_have_spare && needed > unfinished->capacity) size = generous - unfinished->size;
  return buffer_reserve(unfinished, size + LINE_END_ROOM);
}

static struct survey survey_extent(const struct chunk *chunk) {
  const struct csv_syntax syntax = csv_syntax_of(&chunk->dialect);
  const struct span text = chunk->text;
  const unsigned questions = chunk->dialect.shared ? chunk->dialect.shared->open_questions : 0;
  return (struct survey){.text = text,
                         .terminators = chunk->line ? vector_select()->count(text, syntax.terminator) : 0,
                         .quoting = syntax.quoting,
                         .raises_question = quoting_find_trigger(syntax, questions, text, &(unsigned){0}) != NULL,
                         .has_quote = syntax.quoting.quote && span_find(text, syntax.quoting.quote) < text.size};
}

static bool survey_holds(const struct survey *survey, const struct dialect *dialect) {
  return survey->text.bytes && quoting_equal(survey->quoting, dialect_quoting(dialect));
}

/* The number of the line after the chunk, if lines are counted. */
static uint64_t line_after(const struct chunk *chunk, const struct survey *survey) {
  const uint8_t *const end = span_end(chunk->text);
  if (!chunk->line || !survey->text.bytes || end < survey->text.bytes) return chunk_line_of(chunk, end);
  return chunk_line_of(chunk, survey->text.bytes) + survey->terminators -
         vector_select()->count(span_between(end, span_end(survey->text)), chunk->dialect.terminator);
}

/* Reads the next extent into chunk->text and takes a ticket. Returns false if there is none. A thread that holds the
 * claims then waits for its turn. One that `gathers` a long record waits first, so that it can read the extent to where
 * it belongs. */
static bool read_next(struct chunk_reader *reader, struct chunk *chunk, size_t size, bool gathers,
                      struct extent *extent) {
  const size_t usual_headroom = size_min(size / 8, USUAL_HEADROOM);
  const size_t more_headroom = size_min(size_excess(2 * chunk->longest_carry, usual_headroom), size / 2);
  const size_t headroom = usual_headroom + more_headroom;
  chunk->usual_size = size_max(chunk->usual_size, size);
  size -= more_headroom;
  if (chunk->charge.size > 0) chunk_release(chunk);
  buffer_reset(&chunk->storage, chunk->usual_size);
  uint8_t *const room = buffer_reserve(&chunk->storage, headroom + FD_ALIGNMENT + size + LINE_END_ROOM) + headroom;
  monitor_enter_eagerly(&reader->claims);
  if (reader->setup.fault->found || !have_source(reader)) {
    /* After a fault, a record may stay unfinished. Other threads must not wait for it. */
    const uint64_t ticket = reader->tickets++;
    monitor_leave(&reader->claims);
    ticket_lock_enter(&reader->turns, ticket);
    long_charge_settle(&reader->charge);
    ticket_lock_leave(&reader->turns);
    return false;
  }
  struct source *const source = reader->source.bytes;
  const struct record_source own_source = reader->source;
  const uint64_t ticket = reader->tickets++;
  chunk->file = reader->setup.first_file + reader->files_opened - 1;
  chunk->name = source->name;
  chunk->dialect = reader->source.dialect;
  chunk->line = reader->setup.counts_lines ? reader->source.line : 0;
  uint8_t *bytes = fd_align(room, source_position(source));
  uint64_t offset;
  const bool claimed = source_claim(source, size, &offset);
  if (claimed) monitor_leave(&reader->claims);
  if (gathers) ticket_lock_enter(&reader->turns, ticket);
  const bool is_in_place = gathers && reader->unfinished.size > headroom + FD_ALIGNMENT;
  if (is_in_place) bytes = extend_unfinished(reader, chunk, size);
  if (claimed) {
    chunk->text = (struct span){bytes, source_read_at(source, bytes, size, offset)};
  } else {
    const uint64_t start = work_timer_start(reader->setup.timer);
    chunk->text = (struct span){bytes, source_read(source, bytes, size)};
    work_timer_stop(reader->setup.timer, start);
  }
  *extent = (struct extent){.source = own_source,
                            .reader = reader,
                            .chunk = chunk,
                            .ticket = ticket,
                            .has_turn = gathers || !claimed,
                            .end_offset = offset + chunk->text.size,
                            .holds_claims = !claimed,
                            .is_in_place = is_in_place};
  if (claimed && !gathers) extent->survey = survey_extent(chunk);
  extent->ends_file = !claimed && source->ended;
  chunk->stalled = !claimed && !source->ended && chunk->text.size < size;
  if (!gathers && !claimed) ticket_lock_enter(&reader->turns, ticket);
  if (extent->ends_file) {
    source_close(source); /* Those who claimed parts of it have all had their turns. */
    reader->source.bytes = extent->source.bytes = NULL;
  }
  return true;
}

static void release_claims(struct chunk_reader *reader, struct extent *extent) {
  if (extent->holds_claims) monitor_leave(&reader->claims);
  extent->holds_claims = false;
}

/* Puts the unfinished record in front of the chunk's text. Returns true if both are now in reader->unfinished. */
static bool join_unfinished(struct chunk_reader *reader, struct chunk *chunk, bool is_in_place) {
  struct buffer *const unfinished = &reader->unfinished;
  const size_t headroom = is_in_place ? 0 : (size_t)(chunk->text.bytes - chunk->storage.bytes);
  if (unfinished->size > headroom) {
    chunk->longest_carry = size_max(chunk->longest_carry, unfinished->size);
    if (!is_in_place) memcpy(extend_unfinished(reader, chunk, chunk->text.size), chunk->text.bytes, chunk->text.size);
    unfinished->size += chunk->text.size;
    chunk->text = buffer_span(unfinished);
    return true;
  }
  uint8_t *const start = chunk->storage.bytes + headroom - unfinished->size;
  if (unfinished->size > 0) memcpy(start, unfinished->bytes, unfinished->size);
  chunk->text = span_between(start, span_end(chunk->text));
  return false;
}

static void end_last_record(struct chunk *chunk) {
  const struct dialect *const dialect = &chunk->dialect;
  uint8_t *end = chunk->storage.bytes + (span_end(chunk->text) - chunk->storage.bytes);
  if (dialect->crlf && end[-1] != '\r') *end++ = '\r';
  *end++ = dialect->terminator;
  chunk->text = span_between(chunk->text.bytes, end);
}

static void refuse_quote(struct chunk_reader *reader, const struct chunk *chunk, const uint8_t *quote,
                         uint64_t distance) {
  finding_offer(reader->setup.fault, chunk, quote,
                "a quote opens here and is never closed%s (if quotes are plain data in this file, give --quote=none)",
                distance > RECORD_SIZE_LIMIT ? " within 1 GiB" : "");
}

/* Refuses an unfinished record, at the file's end or at the size limit, if it is too long or has an open quote. */
static bool refuse(struct chunk_reader *reader, const struct chunk *chunk, struct span record) {
  const uint8_t *const quote = csv_open_quote(&chunk->dialect, record);
  if (quote)
    refuse_quote(reader, chunk, quote, record.size);
  else if (record.size > RECORD_SIZE_LIMIT)
    finding_offer(reader->setup.fault, chunk, record.bytes,
                  "a record is longer than the limit of 1 GiB (is the line end right? see -z)");
  return quote || record.size > RECORD_SIZE_LIMIT;
}

/* The size of the whole records in the chunk's text, of which the first `carried` bytes have been seen before. */
static size_t whole_size(struct chunk_reader *reader, const struct chunk *chunk, const struct extent *extent,
                         size_t carried) {
  const bool ends_file = extent->ends_file;
  const struct span text = chunk->text;
  /* A long footer is gone through again only each time that the text has doubled. */
  if (reader->held > MOST_HELD_EMPTY_ROWS && text.size < 2 * reader->held && !ends_file && !chunk->stalled) return 0;
  /* Quotes are judged from the record's start, so a long record is searched only each time it has doubled. */
  if (!quoting_is_none(dialect_quoting(&chunk->dialect)) && carried > (chunk->stalled ? MIB : 4 * KIB) &&
      text.size < 2 * reader->searched && text.size <= RECORD_SIZE_LIMIT && !ends_file)
    return 0;
  if (text.size > RECORD_SIZE_LIMIT &&
      scanner_whole_size(&chunk->dialect, span_first(text, RECORD_SIZE_LIMIT + 1), reader->searched) == 0) {
    (void)refuse(reader, chunk, span_first(text, RECORD_SIZE_LIMIT + 1));
    return 0;
  }
  struct dialect dialect = chunk->dialect;
  const struct survey *const survey = &extent->survey;
  if (survey_holds(survey, &dialect) && !survey->has_quote && quoting_is_simple(survey->quoting) &&
      span_find(span_first(text, carried), survey->quoting.quote) == carried)
    dialect = dialect_of_lines(dialect.terminator);
  const size_t whole = scanner_whole_size(&dialect, text, reader->searched);
  reader->searched = text.size - whole;
  return whole;
}

/* This may look ahead in the source, which in a pipe no other thread must have read on from. */
static void resolve_quoting(struct chunk_reader *reader, const struct chunk *chunk, const struct extent *extent,
                            size_t carried) {
  const struct dialect *const dialect = &chunk->dialect;
  if (!dialect->shared) return;
  if (extent->source.is_stored) {
    if (!quoting_accept(dialect, dialect->quoting, chunk->text))
      finding_offer(
          reader->setup.fault, chunk, chunk->text.bytes,
          "this file and another input are quoted in different ways (sort them with the same --quote and --escape)");
    return;
  }
  /* A long record is not searched again and again. */
  unsigned question;
  enum { SEAM = 2 }; /* bytes of the extent that may raise a question together with those before them */
  const struct survey *const survey = &extent->survey;
  const bool is_quiet = survey_holds(survey, dialect) && !survey->raises_question;
  const struct span fresh = span_after(is_quiet ? span_first(chunk->text, carried + SEAM) : chunk->text,
                                       size_excess(carried, USUAL_HEADROOM));
  if (!quoting_find_trigger(csv_syntax_of(dialect), dialect->shared->open_questions, fresh, &question)) return;
  quoting_resolve(dialect,
                  &(struct quoting_witness){chunk->name, chunk->text, extent->source.bytes, extent->end_offset,
                                            extent->source.width},
                  true);
  reader->searched = 0;
}

/* Spares gathering the rest of a file behind a quote that never closes. */
static void follow_quote(struct chunk_reader *reader, const struct chunk *chunk, const struct extent *extent) {
  struct source *const source = extent->source.bytes;
  if (reader->searched < MOST_UNFOLLOWED_QUOTE) reader->has_followed_quote = false;
  if (reader->searched < MOST_UNFOLLOWED_QUOTE || reader->has_followed_quote || !source || !source->seekable) return;
  reader->has_followed_quote = true;
  const uint8_t *const quote = csv_open_quote(&chunk->dialect, chunk->text);
  if (!quote) return;
  struct lookahead ahead = lookahead_make(span_between(quote, span_end(chunk->text)), source, extent->end_offset);
  (void)lookahead_advance(&ahead, 0, false);
  const struct quote_fate fate = csv_follow_quote(csv_syntax_of(&chunk->dialect), &ahead, ahead.window.bytes);
  if (!fate.is_closed) refuse_quote(reader, chunk, quote, fate.distance);
  lookahead_release(&ahead);
}

static bool holds_empty_rows(const struct chunk_reader *reader, const struct extent *extent) {
  const struct record_source *const source = &extent->source;
  return reader->setup.footer.holds_empty_rows && source->dialect.skips_blank_lines && !source->is_cut;
}

/* Like resolve_quoting, this may look ahead in the source. */
static void explore_empty_rows(struct chunk_reader *reader, const struct chunk *chunk, const struct extent *extent,
                               size_t carried) {
  if (!holds_empty_rows(reader, extent)) return;
  const struct span fresh = span_after(chunk->text, carried);
  if (extent->ends_file ||
      (reader->after_empty_rows == EMPTY_ROWS_PRECEDE_DATA && footer_content_size(&chunk->dialect, fresh) > 0))
    reader->after_empty_rows = EMPTY_ROWS_UNEXPLORED;
  if (extent->ends_file || reader->after_empty_rows != EMPTY_ROWS_UNEXPLORED ||
      chunk->text.size - footer_content_size(&chunk->dialect, chunk->text) < MOST_HELD_EMPTY_ROWS)
    return;
  struct lookahead ahead = lookahead_make((struct span){0}, extent->source.bytes, extent->end_offset);
  reader->after_empty_rows = EMPTY_ROWS_END_INPUT;
  while (reader->after_empty_rows == EMPTY_ROWS_END_INPUT && lookahead_advance(&ahead, ahead.window.size, false))
    if (footer_content_size(&chunk->dialect, buffer_span(&ahead.window)) > 0)
      reader->after_empty_rows = EMPTY_ROWS_PRECEDE_DATA;
  lookahead_release(&ahead);
}

/* Returns how much of a text of whole records is certain to be no footer. */
static size_t size_before_footer(const struct chunk_reader *reader, const struct extent *extent, struct span text) {
  if (!extent->source.is_stored && !extent->ends_file) text.size -= footer_end_mark_size(&extent->source.dialect, text);
  return footer_start(&extent->source.dialect, text, reader->setup.footer.records,
                      holds_empty_rows(reader, extent) && reader->after_empty_rows != EMPTY_ROWS_PRECEDE_DATA);
}

static void keep_footer(const struct chunk_reader *reader, const struct chunk *chunk, struct span text) {
  const struct footer_handling *const handling = &reader->setup.footer;
  if (handling->drops_empty_rows) text.size = footer_start(&chunk->dialect, text, 0, chunk->dialect.skips_blank_lines);
  if (!handling->footers || text.size == 0) return;
  struct spool *const kept = &handling->footers[chunk->file].texts;
  if (handling->records > 0) {
    spool_add(kept, text);
    return;
  }
  /* These are empty rows, among which blank lines are no records. */
  struct scanner scanner;
  scanner_start(&scanner, &chunk->dialect, text);
  for (struct span row; scanner_next(&scanner, &row);) spool_add(kept, (struct span){row.bytes, row.size + 1});
}

/* Takes the end mark off the last text of an input. */
static void take_end_mark(struct chunk_reader *reader, struct chunk *chunk, const struct extent *extent) {
  const size_t size =
      extent->source.is_stored || extent->source.is_cut ? 0 : footer_end_mark_size(&chunk->dialect, chunk->text);
  chunk->text.size -= size;
  reader->searched = size_min(reader->searched, chunk->text.size);
  if (size > 0 && reader->setup.footer.footers)
    buffer_assign(&reader->setup.footer.footers[chunk->file].end_mark, (struct span){span_end(chunk->text), size});
}

static void look_for_total(struct chunk_reader *reader, const struct chunk *chunk, const struct extent *extent) {
  struct chunk *const last = &reader->last_records;
  if (!reader->setup.footer.totals || extent->source.is_stored || extent->source.is_cut) return;
  if (chunk->text.size > 0) {
    const struct span earlier = span_first(chunk->text, size_excess(chunk->text.size, LAST_RECORDS_SIZE));
    const size_t start = scanner_whole_size(&chunk->dialect, earlier, 0);
    const bool is_long = chunk->text.size - start > 4 * LAST_RECORDS_SIZE;
    if (last->text.size == 0 || start > 0 || last->text.size > LAST_RECORDS_SIZE * 4) {
      chunk_keep_rest(last, chunk, is_long ? chunk->text.size : start);
    } else {
      buffer_append(&last->storage, chunk->text);
      last->text = buffer_span(&last->storage);
    }
  }
  if (!extent->ends_file) return;
  const struct span total = footer_find_total(&last->dialect, last->text);
  if (total.bytes) {
    reader->setup.footer.totals->count++;
    finding_offer(&reader->setup.footer.totals->first, last, total.bytes, "'%s'",
                  report_excerpt(span_trim_cr(total)).text);
  }
  last->text.size = 0;
}

/* Cuts the chunk's text down to whole records, perhaps none. */
static void finish_records(struct chunk_reader *reader, struct chunk *chunk, struct extent *extent) {
  const bool ends_file = extent->ends_file;
  if (chunk->file != reader->file) reader->line = chunk->line;
  reader->file = chunk->file;
  chunk->line = reader->line;
  chunk->position = reader->position;
  if (!chunk->dialect.shared && !holds_empty_rows(reader, extent)) release_claims(reader, extent);
  const size_t carried = reader->unfinished.size;
  const bool is_gathered = join_unfinished(reader, chunk, extent->is_in_place);
  if (is_gathered) extent->survey = (struct survey){0};
  resolve_quoting(reader, chunk, extent, carried);
  follow_quote(reader, chunk, extent);
  explore_empty_rows(reader, chunk, extent, carried);
  if (ends_file) take_end_mark(reader, chunk, extent);
  release_claims(reader, extent);
  const bool has_no_quotes = !chunk->dialect.shared && quoting_is_none(chunk->dialect.quoting);
  chunk->unbroken = has_no_quotes ? reader->searched : 0;
  const size_t whole = whole_size(reader, chunk, extent, carried);
  size_t taken = ends_file ? whole : size_before_footer(reader, extent, span_first(chunk->text, whole));
  if (taken < whole || ends_file) reader->searched = 0;
  struct span rest = span_after(chunk->text, taken);
  if (reader->after_empty_rows == EMPTY_ROWS_END_INPUT && footer_content_size(&chunk->dialect, chunk->text) < whole) {
    const struct span rows = span_first(chunk->text, whole);
    const size_t end = whole - footer_end_mark_size(&chunk->dialect, rows);
    keep_footer(reader, chunk, span_after(span_first(rows, end), taken));
    rest = span_after(chunk->text, end);
  }
  if (whole > 0 || ends_file) reader->held = ends_file ? 0 : whole - (chunk->text.size - rest.size);
  if (rest.size == chunk->text.size && !ends_file && is_gathered) {
    chunk->text.size = 0;
    return;
  }
  if (is_gathered) {
    buffer_swap(&chunk->storage, &reader->unfinished);
    chunk->charge = reader->charge;
    reader->charge = (struct long_charge){0};
  }
  buffer_reset(&reader->unfinished, USUAL_HEADROOM);
  if (!ends_file) {
    buffer_append(&reader->unfinished, rest);
  } else {
    if (rest.size > 0 && !refuse(reader, chunk, rest))
      end_last_record(chunk);
    else
      chunk->text.size = whole;
    taken = size_before_footer(reader, extent, chunk->text);
    keep_footer(reader, chunk, span_after(chunk->text, taken));
  }
  chunk->text.size = taken;
}

/* A thread whose chunk has a charge does no further turn, in which it might wait for that very charge. */
static bool take_turn(void *context) {
  struct extent *const extent = context;
  struct chunk_reader *const reader = extent->reader;
  struct chunk *const chunk = extent->chunk;
  const uint64_t start = work_timer_start(reader->setup.timer);
  *reader->setup.bytes_read += chunk->text.size;
  finish_records(reader, chunk, extent);
  INVARIANT(chunk->text.size == 0 || span_end(chunk->text)[-1] == chunk->dialect.terminator);
  look_for_total(reader, chunk, extent);
  chunk->number = reader->chunks;
  reader->chunks += chunk->text.size > 0;
  reader->position += chunk->text.size;
  reader->line = line_after(chunk, &extent->survey);
  work_timer_stop(reader->setup.timer, start);
  return chunk->charge.size == 0 && reader->charge.size == 0 && chunk->text.size > 0;
}

bool chunk_reader_next(struct chunk_reader *reader, struct chunk *chunk, size_t size) {
  const struct chunk_reader_setup *const setup = &reader->setup;
  bool gathers = false;
  chunk->has_only_lines = false;
  chunk->gaps.size = 0;
  for (struct extent extent; read_next(reader, chunk, size, gathers, &extent);) {
    if (extent.has_turn) {
      (void)take_turn(&extent);
      ticket_lock_leave(&reader->turns);
    } else {
      ticket_lock_do(&reader->turns, extent.ticket, take_turn, &extent);
    }
    if (chunk->text.size == 0) {
      if (!gathers) monitor_enter(&reader->gathering);
      gathers = true;
      continue;
    }
    if (gathers) monitor_leave(&reader->gathering);
    setup->check(setup->check_context, chunk, extent.source.is_stored);
    return true;
  }
  if (gathers) monitor_leave(&reader->gathering);
  return false;
}
