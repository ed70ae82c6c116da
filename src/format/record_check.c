#include "format/record_check.h"

#include "base/report.h"
#include "format/fields.h"
#include "format/scanner.h"

bool record_check_quotes(const struct chunk *chunk, struct span record, struct finding *finding, const char *advice) {
  if (!memchr(record.bytes, chunk->dialect.terminator, record.size)) return true;
  const struct csv_syntax syntax = csv_syntax_of(&chunk->dialect);
  const uint8_t *const quote = csv_read_record(syntax, record).broken_quote;
  if (quote)
    finding_offer(
        finding, chunk, quote,
        "a quote opens here, runs past the end of the line and does not close at the end of a cell (if quotes "
        "are plain data in this file, give --quote=none%s)%s",
        syntax.quoting.escape || !memchr(record.bytes, '\\', record.size) ? "" : "; if \\ escapes them, --escape='\\'",
        advice);
  return !quote;
}

static void check_singly(const struct chunk *chunk, const struct record_check *check) {
  struct fields fields = {.dialect = chunk->dialect, .wanted = ALL_FIELDS};
  struct scanner scanner;
  scanner_start_chunk(&scanner, chunk);
  uint64_t wide = 0;
  for (struct span record;
       scanner_next(&scanner, &record) && record_check_quotes(chunk, record, check->fault, check->fault_advice);) {
    if (check->width == 0) continue;
    fields_split(&fields, record);
    const size_t count = fields_width(&fields);
    if (count > check->width && wide++ == 0)
      finding_offer(&check->wide_rows->first, chunk, record.bytes, "it has %zu fields, not %zu", count, check->width);
  }
  check->wide_rows->count += wide;
  fields_release(&fields);
}

static bool has_line_that_starts_with(const struct chunk *chunk, uint8_t byte) {
  const struct span text = chunk->text;
  uint32_t found = text.bytes[0] == byte;
  size_t at = 0;
  for (; at + BYTES_WINDOW < text.size; at += BYTES_WINDOW)
    found |= bytes_match(text.bytes + at, chunk->dialect.terminator) & bytes_match(text.bytes + at + 1, byte);
  for (; at + 1 < text.size; at++) found |= text.bytes[at] == chunk->dialect.terminator && text.bytes[at + 1] == byte;
  return found;
}

void record_check_comments(const struct chunk *chunk, struct span prefix, struct doubt *comments) {
  if (!has_line_that_starts_with(chunk, prefix.bytes[0])) return;
  struct scanner scanner;
  scanner_start_chunk(&scanner, chunk);
  uint64_t count = 0;
  for (struct span record; scanner_next(&scanner, &record);)
    if (span_starts_with(record, prefix) && count++ == 0)
      finding_offer(&comments->first, chunk, record.bytes, "'%s'", report_excerpt(span_trim_cr(record)).text);
  comments->count += count;
}

bool record_check_delimited(const struct chunk *chunk, const struct record_check *check) {
  const struct dialect *const dialect = &chunk->dialect;
  const struct quoting quoting = dialect_quoting(dialect);
  if (check->width == 0 && !quoting.quote) return false;
  const struct csv_bytes csv =
      csv_bytes_of((struct csv_syntax){quoting, (uint8_t)dialect->separator, dialect->terminator});
  enum csv_verdict verdict = CSV_DOUBTFUL;
  if (dialect->separator != SEPARATOR_BLANKS && !quoting.skips_spaces)
    verdict = vector_select()->judge_csv(chunk->text, csv, check->width - 1);
  if (verdict == CSV_DOUBTFUL) check_singly(chunk, check);
  return verdict == CSV_PLAIN_LINES;
}
