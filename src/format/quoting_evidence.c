#include "format/quoting_evidence.h"

#include "base/report.h"
#include "format/scanner.h"

enum { BACKSLASH = '\\' };

/* This many properly quoted cells without a fault show that quotes are quotes, even in a tab-separated file. */
enum { CONVINCING_CELLS = 1000 };

/* A quote that is still open after this much counts against a rival reading. The current reading gets the benefit of
 * the doubt: its quote is followed to its end. */
#define SUSPECT_CELL_SIZE (64 * KIB)

static const uint8_t *find_escape(struct csv_syntax syntax, struct span text) {
  for (size_t at = span_find(text, BACKSLASH); at + 1 < text.size;
       at += 1 + span_find(span_after(text, at + 1), BACKSLASH)) {
    const uint8_t next = text.bytes[at + 1];
    if ((next && next == syntax.quoting.quote) || next == syntax.separator || next == syntax.terminator)
      return text.bytes + at;
  }
  return NULL;
}

const uint8_t *quoting_find_trigger(struct csv_syntax syntax, unsigned questions, struct span text,
                                    unsigned *question) {
  const uint8_t *const escape = questions & ASK_ESCAPE ? find_escape(syntax, text) : NULL;
  if (escape) text = span_between(text.bytes, escape);
  const uint8_t quote = syntax.quoting.quote;
  for (size_t at = 0; quote && questions & (ASK_QUOTE | ASK_SPACES) && at < text.size; at++) {
    at += span_find(span_after(text, at), quote);
    if (at == text.size) break;
    size_t start = at;
    while (start > 0 && text.bytes[start - 1] == ' ') start--;
    *question = start == at || syntax.quoting.skips_spaces ? ASK_QUOTE : ASK_SPACES;
    const bool starts_cell =
        start == 0 || text.bytes[start - 1] == syntax.separator || text.bytes[start - 1] == syntax.terminator;
    if (starts_cell && questions & *question) return text.bytes + at;
  }
  *question = ASK_ESCAPE;
  return escape;
}

unsigned quoting_questions_between(struct quoting before, struct quoting after) {
  if (before.quote != after.quote) return ASK_QUOTE | ASK_SPACES;
  return (before.escape != after.escape ? ASK_ESCAPE : 0U) |
         (before.skips_spaces != after.skips_spaces ? ASK_SPACES | ASK_QUOTE : 0U);
}

/* How one reading has fared on the lines that have quotes or backslashes. The others are the same in all readings. */
struct reading {
  struct quoting quoting;
  size_t faults;     /* rows of the wrong width, and quotes that do not close properly on a later line */
  size_t suspicious; /* quotes that no program which quotes would have written */
  size_t sloppy;
  size_t clean;
  size_t stray;
  bool has_doubled_quote;
  bool spans_lines;
  bool is_unfinished; /* the window ends within quotes */
  size_t whole_size;  /* of the window's whole records */
};

/* The current reading comes first, and the one without quotes, if it is in question, last. */
struct readings {
  struct reading items[5];
  size_t count;
  bool has_unquoted;
};

static struct readings list_readings(struct quoting current, unsigned questions) {
  struct readings readings = {0};
  for (unsigned changed = 0; changed <= (ASK_ESCAPE | ASK_SPACES); changed += ASK_ESCAPE) {
    if (changed & ~questions) continue;
    struct quoting *const quoting = &readings.items[readings.count++].quoting;
    *quoting = current;
    if (changed & ASK_ESCAPE) quoting->escape = BACKSLASH;
    if (changed & ASK_SPACES) quoting->skips_spaces = true;
  }
  readings.has_unquoted = questions & ASK_QUOTE;
  if (readings.has_unquoted) readings.items[readings.count++].quoting = (struct quoting){.escape = current.escape};
  return readings;
}

static void tally_record(struct reading *reading, const struct csv_record *record, size_t width) {
  reading->faults += record->cells != width || record->open_quote || record->broken_quote;
  reading->suspicious +=
      record->sloppy_cells + record->stray_cells + (record->broken_quote ? 2 : record->open_quote != NULL);
  reading->sloppy += record->sloppy_cells;
  reading->clean += record->clean_cells;
  reading->stray += record->stray_cells;
  reading->has_doubled_quote |= record->has_doubled_quote;
  reading->spans_lines |= record->spans_lines;
}

/* A quote that would take in a great many lines, and even so does not close properly, is more likely data than damage.
 */
static void tally_open_quote(struct reading *reading, struct quote_fate fate) {
  reading->is_unfinished = fate.is_clean;
  if (fate.is_clean) return;
  reading->faults++;
  reading->suspicious += fate.is_closed || fate.distance >= SUSPECT_CELL_SIZE ? 2 : 1;
  reading->spans_lines = true;
}

static void tally_window(struct reading *reading, struct csv_syntax syntax, const struct lookahead *ahead,
                         size_t width) {
  const struct span text = buffer_span(&ahead->window);
  const uint8_t quote = syntax.quoting.quote;
  const bool is_current = quoting_equal(syntax.quoting, reading->quoting);
  syntax.quoting = reading->quoting;
  reading->is_unfinished = false;
  size_t at = 0;
  for (bool follows_quote = false; at < text.size;) {
    const struct span rest = span_after(text, at);
    const struct span line = span_first(rest, span_find(rest, syntax.terminator));
    const bool is_special = (quote && memchr(line.bytes, quote, line.size)) || memchr(line.bytes, BACKSLASH, line.size);
    const struct csv_record record =
        is_special || follows_quote ? csv_read_record(syntax, rest) : (struct csv_record){.size = line.size};
    if (record.size == rest.size && !ahead->is_last) {
      if (record.open_quote && is_current)
        tally_open_quote(reading, csv_follow_quote(syntax, ahead, record.open_quote));
      else if (record.open_quote && rest.size >= SUSPECT_CELL_SIZE)
        tally_record(reading, &record, width);
      break;
    }
    if (record.cells > 0) tally_record(reading, &record, width);
    /* Without quotes, the lines that would be inside them count too. */
    if (is_special) follows_quote ^= !syntax.quoting.quote && quote && vector_select()->count(line, quote) % 2;
    at = size_min(at + record.size + 1, text.size);
  }
  reading->whole_size = at;
}

static void tally_all(struct readings *readings, struct csv_syntax syntax, const struct lookahead *ahead,
                      size_t width) {
  for (size_t i = 0; i < readings->count; i++) tally_window(&readings->items[i], syntax, ahead, width);
}

/* Tab-separated files often have no quoting. Elsewhere one bad quote, or a few among many good ones, more likely means
 * a damaged file, which must be reported. */
static bool favours_unquoted(const struct reading *quoted, const struct reading *unquoted, uint8_t separator) {
  if (separator == '\t' && unquoted->faults == quoted->faults)
    return 4 * quoted->sloppy > quoted->clean && !quoted->spans_lines;
  if (unquoted->faults >= quoted->faults) return false;
  return separator == '\t' || (quoted->suspicious >= 2 && quoted->clean <= 3 * quoted->suspicious);
}

static const struct reading *best_of(const struct readings *readings, uint8_t separator) {
  const struct reading *best = readings->items;
  const struct reading *const end = readings->items + readings->count - readings->has_unquoted;
  for (const struct reading *other = best + 1; other < end; other++)
    if (other->faults < best->faults || (other->faults == best->faults && other->sloppy < best->sloppy)) best = other;
  return readings->has_unquoted && favours_unquoted(best, end, separator) ? end : best;
}

struct quoting quoting_judge_sample(struct csv_syntax syntax, unsigned questions, const struct lookahead *sample,
                                    size_t width) {
  struct readings readings = list_readings(syntax.quoting, questions);
  tally_all(&readings, syntax, sample, width);
  return readings.items[0].is_unfinished ? syntax.quoting : best_of(&readings, syntax.separator)->quoting;
}

/* Whether the current reading, which no other beats, has shown itself right as to this question. */
static bool is_confirmed(const struct readings *readings, unsigned question, uint8_t separator) {
  const struct reading *const current = readings->items;
  for (const struct reading *other = current + 1; other < current + readings->count; other++) {
    const unsigned differences = quoting_questions_between(current->quoting, other->quoting);
    const bool is_rival =
        question == ASK_QUOTE ? !other->quoting.quote : other->quoting.quote == current->quoting.quote;
    if (is_rival && differences & question && other->faults + other->sloppy > current->faults + current->sloppy)
      return true;
  }
  if (question != ASK_QUOTE) return question == ASK_SPACES && current->clean > 0 && current->stray == 0;
  return current->has_doubled_quote || current->clean >= (separator == '\t' ? CONVINCING_CELLS : 1);
}

static struct quoting look_for_evidence(struct csv_syntax syntax, unsigned questions, unsigned question,
                                        const struct quoting_witness *witness) {
  struct readings readings = list_readings(syntax.quoting, questions);
  const struct reading *const current = readings.items;
  const struct reading *best = current;
  struct lookahead ahead = lookahead_make(witness->text, witness->source, witness->offset);
  bool is_decided = false;
  while (!is_decided && lookahead_advance(&ahead, current->whole_size, !current->is_unfinished)) {
    tally_all(&readings, syntax, &ahead, witness->width);
    best = best_of(&readings, syntax.separator);
    /* Past a quote that does not close, the current reading has nothing more to show. */
    const bool is_stuck =
        current->faults > 0 && !current->is_unfinished && current->whole_size == 0 && current->spans_lines;
    is_decided = best != current || is_stuck || is_confirmed(&readings, question, syntax.separator);
  }
  lookahead_release(&ahead);
  if (!is_decided && question == ASK_QUOTE && current->spans_lines && current->faults == 0 && witness->width > 1 &&
      syntax.separator == '\t')
    report_warning(
        "warning: %s: a quoted cell spans lines, but those lines would be whole rows too; it was read as one cell "
        "(give --quote=none, or --quote='\"' to confirm)",
        witness->name);
  return best->quoting;
}

/* Returns the questions that are still open. The monitor is held. */
static unsigned answer(struct shared_quoting *shared, unsigned question, struct quoting chosen, bool is_late) {
  const struct quoting before = shared->current;
  chosen.is_late = before.is_late || (is_late && !quoting_equal(before, chosen));
  shared->current = chosen;
  shared->open_questions &= ~(question | quoting_questions_between(before, chosen));
  return shared->open_questions;
}

/* Whether a quote after this start of a record shows that cells are not set off by spaces: it follows a separator
 * directly. */
static bool rules_out_spaces(const struct dialect *dialect, struct span before) {
  return before.size > 0 && span_end(before)[-1] == dialect->separator && *span_end(before) != BACKSLASH;
}

void quoting_resolve(const struct dialect *dialect, const struct quoting_witness *witness, bool is_late) {
  struct shared_quoting *const shared = dialect->shared;
  unsigned question;
  if (!quoting_find_trigger(csv_syntax_of(dialect), shared->open_questions, witness->text, &question)) return;
  monitor_enter(&shared->monitor);
  for (unsigned open = shared->open_questions;;) {
    const struct csv_syntax syntax = csv_syntax_of(dialect);
    const uint8_t *const trigger = quoting_find_trigger(syntax, open, witness->text, &question);
    if (!trigger) break;
    struct quoting_witness rest = *witness;
    rest.text = span_after(rest.text, scanner_whole_size(dialect, span_between(rest.text.bytes, trigger), 0));
    const struct quoting chosen = look_for_evidence(syntax, open, question, &rest);
    if (rules_out_spaces(dialect, span_between(rest.text.bytes, trigger))) question |= ASK_SPACES;
    open = answer(shared, question, chosen, is_late);
  }
  monitor_leave(&shared->monitor);
}

void quoting_resolve_all(const struct dialect *dialect, struct source *source, size_t width) {
  struct buffer text = {0};
  while (dialect->shared->open_questions && text.size < RECORD_SIZE_LIMIT) {
    const size_t step = size_max(2 * SUSPECT_CELL_SIZE, text.size);
    const size_t count = source_read(source, buffer_reserve(&text, step), step);
    if (count == 0) break;
    text.size += count;
    const struct quoting_witness witness = {source->name, buffer_span(&text), source, source_position(source), width};
    quoting_resolve(dialect, &witness, true);
    buffer_drop_front(&text, scanner_whole_size(dialect, buffer_span(&text), 0));
  }
  buffer_release(&text);
}

struct quoting quoting_close(struct shared_quoting *shared) {
  monitor_enter(&shared->monitor);
  shared->open_questions = 0;
  monitor_leave(&shared->monitor);
  return shared->current;
}

bool quoting_adopt(struct shared_quoting *shared, struct quoting own, unsigned answered, bool is_late) {
  monitor_enter(&shared->monitor);
  const unsigned differences = quoting_questions_between(shared->current, own);
  const bool adopts = answered & differences && !(differences & ~shared->open_questions & ~(unsigned)ASK_SPACES);
  if (adopts) (void)answer(shared, answered, own, is_late);
  monitor_leave(&shared->monitor);
  return adopts || !(answered & differences);
}

bool quoting_accept(const struct dialect *dialect, struct quoting own, struct span text) {
  struct shared_quoting *const shared = dialect->shared;
  monitor_enter(&shared->monitor);
  struct csv_syntax syntax = csv_syntax_of(dialect);
  if (!syntax.quoting.quote) syntax.quoting.quote = own.quote;
  bool accepts = true;
  for (unsigned question; accepts;) {
    const unsigned differences = quoting_questions_between(shared->current, own);
    if (!quoting_find_trigger(syntax, shared->open_questions | differences, text, &question)) break;
    accepts = !(differences & ~shared->open_questions);
    if (accepts) (void)answer(shared, question, own, false);
  }
  monitor_leave(&shared->monitor);
  return accepts;
}
