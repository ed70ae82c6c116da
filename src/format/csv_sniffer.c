#include "format/csv_sniffer.h"

#include "base/report.h"
#include "base/vector.h"
#include "format/fields.h"
#include "format/mixed_line_ends.h"
#include "format/quoting_evidence.h"
#include "format/sample.h"

/* Lines on which the dialect is judged, and the most bytes of them that are looked at. */
enum { JUDGED_LINES = 4 * HEADER_SAMPLE_ROWS };
#define JUDGED_BYTES MIB

/* Of two that fit equally well the earlier wins: a comma is more often data than the others are. */
static const uint8_t separators[] = {'\t', ';', ',', '|'};

static void refuse_other_kinds(const struct record_source *source, struct span start) {
  static const struct {
    const char *magic;
    const char *description;
  } kinds[] = {{"PK\x03\x04", "a zip archive or a workbook (export the sheet as CSV)"},
               {"\xd0\xcf\x11\xe0", "an Excel workbook (export the sheet as CSV)"},
               {"%PDF-", "a PDF document"}};
  for (size_t i = 0; i < COUNT_OF(kinds); i++)
    if (span_starts_with(start, span_of_string(kinds[i].magic)))
      report_failure("%s: this is not CSV: it is %s", source->bytes->name, kinds[i].description);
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
  refuse_other_kinds(source, source_peek(source->bytes, 5));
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
};

/* The commonest width among the lines that all readings divide alike; else that of the first record. */
static size_t likely_width(const struct dialect *dialect, struct span lines) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  size_t widths[JUDGED_LINES];
  size_t count = 0;
  size_t most = 0;
  size_t likely = csv_read_record(syntax, lines).cells;
  for (struct span rest = lines; rest.size > 0 && count < JUDGED_LINES;) {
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

/* Whether the sample has a space after some separator. If not, spaces before quotes are not looked for later. */
static bool has_spaced_cells(const struct dialect *dialect, struct span lines) {
  return memmem(lines.bytes, lines.size, (uint8_t[]){(uint8_t)dialect->separator, ' '}, 2) != NULL;
}

static struct fit try_separator(struct dialect dialect, struct span lines, bool is_all, struct span comment,
                                const struct header_wishes *wishes) {
  if (dialect.separator == ' ' || !has_spaced_cells(&dialect, lines)) dialect.open_questions &= ~(unsigned)ASK_SPACES;
  /* A first row whose quote never closes is a fault to be reported, not a sign of another dialect. */
  if (csv_read_record(csv_syntax_of(&dialect), lines).open_quote && (dialect.separator != '\t' || wishes->rows > 0))
    return (struct fit){dialect, {.has_names = wishes->name_count == 0, .width = 2, .judged_rows = 1}};
  const struct quoting judged = quoting_judge_sample(csv_syntax_of(&dialect), dialect.open_questions, lines, is_all,
                                                     likely_width(&dialect, lines));
  dialect.open_questions &= ~quoting_questions_between(dialect.quoting, judged);
  dialect.quoting = judged;
  return (struct fit){dialect, header_find(&dialect, lines, comment, wishes)};
}

/* Where no separator splits the header, the best one is one that does not split the records either. */
static bool fits_better(const struct header_place *a, const struct header_place *b, uint8_t separator_a) {
  if (a->has_names != b->has_names) return a->has_names;
  if ((a->width > 1) != (b->width > 1)) return a->width > 1;
  const size_t share_a = a->agreeing_rows * b->judged_rows;
  const size_t share_b = b->agreeing_rows * a->judged_rows;
  if (share_a != share_b) return share_a > share_b;
  if (a->width <= 1) return separator_a == ',';
  if (a->omits_row_names != b->omits_row_names) return b->omits_row_names;
  /* With a semicolon between them, n numbers with decimal commas look like n + 1 cells. */
  return a->width > b->width + (separator_a == ',');
}

struct header_place sniff_dialect(struct record_source *source, struct span comment,
                                  const struct header_wishes *wishes) {
  struct dialect *const dialect = &source->dialect;
  /* Under a wrong dialect a quote may seem never to close, so the sample is cut by lines and not by rows. */
  struct dialect plain = dialect_of_lines(dialect->terminator);
  plain.crlf = dialect->crlf;
  const struct span all_lines = sample_records(source, &plain, JUDGED_LINES + wishes->rows);
  const struct span lines = span_first(all_lines, size_max(JUDGED_BYTES, span_find(all_lines, plain.terminator) + 1));
  const bool is_all = source->bytes->drained && lines.size >= source_peek(source->bytes, 0).size &&
                      vector_select()->count(lines, plain.terminator) < JUDGED_LINES + wishes->rows;
  const bool is_given = dialect->separator != SEPARATOR_BLANKS;
  struct fit best = {0};
  for (size_t i = 0; i < (is_given ? 1 : sizeof separators); i++) {
    struct dialect trial = *dialect;
    if (!is_given) trial.separator = separators[i];
    const struct fit fit = try_separator(trial, lines, is_all, comment, wishes);
    if (i == 0 || fits_better(&fit.header, &best.header, separators[i])) best = fit;
  }
  *dialect = best.dialect;
  /* The header may lie beyond those lines, as under blank ones or with line ends in its cells. */
  struct dialect counted = *dialect;
  counted.skips_blank_lines = true;
  const size_t rows = size_max(wishes->rows, HEADER_SEARCH_ROWS);
  const bool has_enough = best.header.judged_rows > rows;
  const struct header_place place =
      has_enough ? best.header : header_find(dialect, sample_records(source, &counted, rows), comment, wishes);
  dialect->skips_blank_lines = place.width > 1;
  return place;
}
