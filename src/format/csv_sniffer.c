#include "format/csv_sniffer.h"

#include "base/report.h"
#include "format/columns.h"
#include "format/fields.h"
#include "format/sample.h"
#include "format/scanner.h"

/* Rows on which the separator is judged, and the most bytes of them that are looked at. */
enum { JUDGED_ROWS = 60 };
#define JUDGED_BYTES MIB

/* Of two that fit equally well the earlier wins: a comma is more often data than the others are. */
static const uint8_t separators[] = {'\t', ';', ',', '|'};

static void refuse_other_kinds(const struct record_source *source, struct span start) {
  static const struct {
    const char *magic;
    const char *description;
  } kinds[] = {{"PK\x03\x04", "a zip archive or a workbook (export the sheet as CSV)"},
               {"\xd0\xcf\x11\xe0", "an Excel workbook (export the sheet as CSV)"},
               {"\x1f\x8b", "compressed with gzip (pipe it through zcat)"},
               {"\x28\xb5\x2f\xfd", "compressed with zstd (pipe it through zstdcat)"},
               {"\xfd"
                "7zXZ",
                "compressed with xz (pipe it through xzcat)"},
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

void sniff_line_end(struct record_source *source) {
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
      /* CR CR LF is what a CRLF file becomes when it is written as text on Windows once more. */
      dialect->crlf = span_starts_with(rest, span_of_string("\r\n")) ||
                      span_starts_with(span_after(source_peek(source->bytes, at + 3), at), span_of_string("\r\r\n"));
      if (!dialect->crlf) dialect->terminator = '\r';
      return;
    }
    const bool toggles = byte == '"' && (inside || may_open);
    inside ^= toggles;
    may_open = toggles || may_separate(dialect, byte);
  }
}

/* How well one separator explains the first rows. */
struct fit {
  struct header_place header;
  bool has_names;
  size_t columns;
  size_t rows;
  size_t agreeing_rows; /* with as many cells as there are columns */
};

static bool has_names(const struct dialect *dialect, struct span record, const struct sniff_request *request) {
  struct columns columns = columns_of(dialect, record);
  size_t found = 0;
  while (found < request->name_count && columns_find(&columns, request->names[found]) != COLUMN_UNKNOWN) found++;
  columns_release(&columns);
  return found == request->name_count;
}

static struct fit find_header(const struct dialect *dialect, struct span sample, const struct sniff_request *request) {
  struct scanner scanner;
  scanner_start(&scanner, dialect, sample);
  struct fit fit = {0};
  const size_t searched =
      dialect->format->has_cells ? size_max(request->header_rows, HEADER_SEARCH_ROWS) : request->header_rows;
  size_t top = 0; /* blank rows above a CSV header */
  struct span record;
  for (size_t row = 0; row < top + searched && !fit.has_names && scanner_next_line(&scanner, &record); row++) {
    if (dialect->format->has_cells && row == top && record_content(dialect, record).size == 0) {
      top++;
      continue;
    }
    fit.has_names = has_names(dialect, record, request);
    if (row > top && !fit.has_names) continue;
    fit.header = (struct header_place){row, request->header_rows ? size_max(row + 1, top + request->header_rows) : 0};
    fit.columns = fields_count(dialect, record);
  }
  if (fit.columns == 0) fit.header.rows = request->header_rows ? top : 0;
  return fit;
}

static struct fit judge(const struct dialect *dialect, struct span sample, const struct sniff_request *request) {
  struct fit fit = find_header(dialect, sample, request);
  /* A first row whose quote never closes is a fault to be reported, not a sign of a file with one column. */
  if (fit.columns == 0 && csv_open_quote(dialect, sample))
    return (struct fit){.has_names = request->name_count == 0, .columns = 2, .rows = 1};
  struct scanner scanner;
  scanner_start(&scanner, dialect, sample);
  struct span record;
  for (size_t row = 0; row < JUDGED_ROWS && scanner_next_line(&scanner, &record); row++) {
    if (row < fit.header.names_row || record_content(dialect, record).size == 0) continue;
    fit.rows++;
    fit.agreeing_rows += fields_count(dialect, record) == fit.columns;
  }
  return fit;
}

/* Where no separator splits the header, the best one is one that does not split the records either. */
static bool fits_better(const struct fit *a, const struct fit *b, uint8_t separator_a) {
  if (a->has_names != b->has_names) return a->has_names;
  if ((a->columns > 1) != (b->columns > 1)) return a->columns > 1;
  const size_t share_a = a->agreeing_rows * b->rows;
  const size_t share_b = b->agreeing_rows * a->rows;
  if (share_a != share_b) return share_a > share_b;
  if (a->columns <= 1) return separator_a == ',';
  /* With a semicolon between them, n numbers with decimal commas look like n + 1 cells. */
  return a->columns > b->columns + (separator_a == ',');
}

struct header_place sniff_header(struct record_source *source, const struct sniff_request *request) {
  struct dialect *const dialect = &source->dialect;
  if (request->detects_separator) {
    struct dialect trial = *dialect;
    struct fit best = {0};
    for (size_t i = 0; i < sizeof separators; i++) {
      /* Under a wrong separator a quote may seem never to close, so the sample is cut by lines and not by rows. */
      const struct dialect plain = dialect_of_lines(trial.terminator);
      const struct span lines = sample_records(source, &plain, (size_t)4 * JUDGED_ROWS);
      trial.separator = separators[i];
      const struct fit fit =
          judge(&trial, span_first(lines, size_max(JUDGED_BYTES, span_find(lines, trial.terminator) + 1)), request);
      if (i > 0 && !fits_better(&fit, &best, separators[i])) continue;
      best = fit;
      dialect->separator = separators[i];
    }
  }
  const size_t rows =
      dialect->format->has_cells ? size_max(request->header_rows, HEADER_SEARCH_ROWS) : request->header_rows;
  struct dialect counted = *dialect;
  counted.skips_blank_lines = dialect->format->has_cells;
  const struct fit fit = find_header(dialect, sample_records(source, &counted, rows), request);
  dialect->skips_blank_lines = dialect->format->has_cells && fit.columns > 1;
  return fit.header;
}
