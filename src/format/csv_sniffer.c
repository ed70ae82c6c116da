#include "format/csv_sniffer.h"

#include "base/report.h"
#include "base/vector.h"
#include "format/csv_standard.h"
#include "format/fields.h"
#include "format/mixed_line_ends.h"
#include "format/quoting_evidence.h"
#include "format/sample.h"

/* Of two that fit equally well the earlier wins: a comma is more often data than the others are. */
static const uint8_t separators[] = {'\t', ';', ',', '|'};

static void refuse_unmarked_utf16(const struct record_source *source, struct span start) {
  const uint8_t *const bytes = start.bytes;
  if (start.size >= 4 && !bytes[0] == !bytes[2] && !bytes[1] == !bytes[3] && !bytes[0] != !bytes[1])
    report_failure("%s: this looks like UTF-16 without a byte order mark (save it as UTF-8, or with the mark)",
                   source->bytes->name);
}

static bool may_separate(const struct dialect *dialect, uint8_t byte) {
  return byte == dialect->separator || memchr(separators, byte, sizeof separators);
}

static void sniff_first_line_end(struct record_source *source) {
  struct dialect *const dialect = &source->dialect;
  refuse_unmarked_utf16(source, source_peek(source->bytes, 4));
  if (dialect->terminator == '\0') return;
  bool inside = false;
  bool may_open = true;
  for (size_t at = 0; at < SAMPLE_SIZE_LIMIT; at++) {
    const struct span text = source_peek(source->bytes, at + 1);
    if (at == text.size) return;
    const uint8_t byte = text.bytes[at];
    if (!inside && byte == '\n') return;
    if (!inside && byte == '\r') {
      const struct span rest = span_after(source_peek(source->bytes, at + 2), at);
      dialect->crlf = span_starts_with(rest, span_of_string("\r\n")) ||
                      span_starts_with(span_after(source_peek(source->bytes, at + 3), at), span_of_string("\r\r\n"));
      if (!dialect->crlf) dialect->terminator = '\r';
      return;
    }
    const bool toggles = byte && byte == dialect->quoting.quote && (inside || may_open);
    inside ^= toggles;
    may_open = toggles || may_separate(dialect, byte);
  }
}

void sniff_line_end(struct record_source *source) {
  sniff_first_line_end(source);
  mixed_line_ends_detect(source, separators, sizeof separators);
}

/* A dialect, and how well it explains the first rows. */
struct fit {
  struct dialect dialect;
  struct header_place header;
  struct csv_conformance conformance;
};

/* The commonest width among the lines that all readings divide alike; else that of the first record. */
static size_t likely_width(const struct dialect *dialect, struct span lines) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  size_t widths[CSV_JUDGED_LINES];
  size_t count = 0;
  size_t most = 0;
  size_t likely = csv_read_record(syntax, lines).cells;
  for (struct span rest = lines; rest.size > 0 && count < CSV_JUDGED_LINES;) {
    const struct csv_record record = csv_read_record(syntax, rest);
    const bool is_plain = record.clean_cells + record.sloppy_cells + record.stray_cells == 0 && !record.spans_lines &&
                          !record.open_quote && record.size > 1;
    if (is_plain) widths[count++] = record.cells;
    size_t alike = 0;
    for (size_t i = 0; is_plain && i < count; i++) alike += widths[i] == record.cells;
    if (alike > most || (alike == most && is_plain && record.cells > likely)) likely = record.cells;
    most = size_max(most, alike);
    rest = span_after(rest, size_min(record.size + 1, rest.size));
  }
  return likely;
}

/* The first lines. Under a wrong dialect a quote may seem never to close, so they are not cut by rows. */
static struct lookahead sample_lines(struct record_source *source, size_t count) {
  struct dialect plain = dialect_of_lines(source->dialect.terminator);
  plain.crlf = source->dialect.crlf;
  const struct span lines = sample_records(source, &plain, 1, count);
  struct lookahead sample = lookahead_make((struct span){0}, source->bytes, source_position(source->bytes));
  buffer_append(&sample.window, lines);
  sample.position += lines.size;
  sample.is_last = source->bytes->drained && lines.size >= source_peek(source->bytes, 0).size &&
                   vector_select()->count(lines, plain.terminator) < count;
  return sample;
}

static struct header_place find_header(struct record_source *source, const struct dialect *dialect, struct span comment,
                                       const struct header_wishes *wishes) {
  struct dialect counted = *dialect;
  counted.skips_blank_lines = true;
  const struct span rows =
      sample_records(source, &counted, size_max(wishes->rows, 1), wishes->rows + HEADER_SAMPLE_ROWS);
  return header_find(dialect, rows, comment, wishes);
}

static struct fit try_separator(struct record_source *source, struct dialect dialect, const struct lookahead *sample,
                                struct span comment, const struct header_wishes *wishes) {
  const struct span lines = buffer_span(&sample->window);
  /* Unless the sample has a space after some separator, spaces before quotes are not looked for later. */
  if (dialect.separator == ' ' || !memmem(lines.bytes, lines.size, (uint8_t[]){(uint8_t)dialect.separator, ' '}, 2))
    dialect.open_questions &= ~(unsigned)ASK_SPACES;
  const struct csv_conformance conformance = csv_standard_check(source, &dialect);
  if (conformance.is_standard)
    return (struct fit){dialect, find_header(source, &dialect, comment, wishes), conformance};
  /* A first row whose quote never closes is a fault to be reported, not a sign of another dialect. */
  if (csv_read_record(csv_syntax_of(&dialect), lines).open_quote && (dialect.separator != '\t' || wishes->rows > 0))
    return (struct fit){dialect, {.has_names = wishes->name_count == 0, .width = 2, .judged_rows = 1}, conformance};
  const struct quoting judged =
      quoting_judge_sample(csv_syntax_of(&dialect), dialect.open_questions, sample, likely_width(&dialect, lines));
  dialect.open_questions &= ~quoting_questions_between(dialect.quoting, judged);
  dialect.quoting = judged;
  return (struct fit){dialect, header_find(&dialect, lines, comment, wishes), conformance};
}

/* The merits of a reading, as the digits of a binary number: each outweighs all that follow it. */
static unsigned merits_of(const struct fit *fit) {
  const struct header_place *const header = &fit->header;
  const bool separates = !fit->conformance.is_punctuation;
  const bool merits[] = {fit->conformance.is_standard && (separates || header->has_names), header->has_names,
                         header->width > 1,
                         /* It is standard but for a few rows. */
                         header->width > 1 && separates && header->is_first_row && !header->omits_row_names &&
                             2 * header->agreeing_rows > header->judged_rows + 1};
  unsigned number = 0;
  for (size_t i = 0; i < COUNT_OF(merits); i++) number = 2 * number + merits[i];
  return number;
}

/* Of two standard readings, that of RFC 4180 itself wins; but tabs are seldom data, and commas in prose often are. */
static bool comma_prevails(const struct fit *comma, const struct fit *other) {
  if (comma->conformance.is_punctuation)
    return other->conformance.is_punctuation && comma->header.width > other->header.width;
  return other->dialect.separator != '\t' || comma->header.width > other->header.width;
}

/* `later` has the later one of the separators. */
static bool fits_better(const struct fit *later, const struct fit *earlier) {
  const struct header_place *const a = &later->header;
  const struct header_place *const b = &earlier->header;
  const bool is_comma = later->dialect.separator == ',';
  if (later->conformance.is_standard && earlier->conformance.is_standard && a->has_names == b->has_names) {
    if (is_comma) return comma_prevails(later, earlier);
    return earlier->dialect.separator == ',' ? !comma_prevails(earlier, later) : a->width > b->width;
  }
  if (merits_of(later) != merits_of(earlier)) return merits_of(later) > merits_of(earlier);
  const size_t share_a = a->agreeing_rows * b->judged_rows;
  const size_t share_b = b->agreeing_rows * a->judged_rows;
  if (share_a != share_b) return share_a > share_b;
  if (a->width <= 1) return is_comma;
  if (a->omits_row_names != b->omits_row_names) return b->omits_row_names;
  /* With a semicolon between them, n numbers with decimal commas look like n + 1 cells. */
  return a->width > b->width + is_comma;
}

struct header_place sniff_dialect(struct record_source *source, struct span comment,
                                  const struct header_wishes *wishes) {
  struct dialect *const dialect = &source->dialect;
  struct lookahead sample = sample_lines(source, CSV_JUDGED_LINES + wishes->rows);
  const bool is_given = dialect->separator != SEPARATOR_BLANKS;
  struct fit best = {0};
  for (size_t i = 0; i < (is_given ? 1 : sizeof separators); i++) {
    struct dialect trial = *dialect;
    if (!is_given) trial.separator = separators[i];
    const struct fit fit = try_separator(source, trial, &sample, comment, wishes);
    if (i == 0 || fits_better(&fit, &best)) best = fit;
  }
  lookahead_release(&sample);
  *dialect = best.dialect;
  if (best.conformance.is_standard)
    source->dialect_reason = is_given ? "the separator is given, and the first rows are valid RFC 4180"
                                      : "the first rows are valid RFC 4180 with this separator";
  else
    source->dialect_reason =
        is_given ? "the separator is given; the first rows are no standard table, and fit this quoting best"
                 : "the first rows are no standard table, and fit this reading best";
  /* The header may lie beyond those lines, as under blank ones or with line ends in its cells. */
  const bool has_enough = best.header.judged_rows > size_max(wishes->rows, HEADER_SEARCH_ROWS);
  const struct header_place place = has_enough ? best.header : find_header(source, dialect, comment, wishes);
  dialect->skips_blank_lines = place.width > 1;
  return place;
}
