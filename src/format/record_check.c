#include "format/record_check.h"

#include "format/fields.h"
#include "format/scanner.h"

static size_t count_fields(struct fields *fields, struct span record) {
  fields_split(fields, record);
  /* Blanks at the end of a line are no further field. */
  return fields->count -
         (fields->dialect.separator == SEPARATOR_BLANKS && fields_cell(fields, fields->count - 1).size == 0);
}

/* Returns false if the record is invalid. */
static bool check_quotes(const struct chunk *chunk, const struct record_check *check, struct span record) {
  if (!memchr(record.bytes, chunk->dialect.terminator, record.size)) return true;
  const struct csv_syntax syntax = csv_syntax_of(&chunk->dialect);
  const uint8_t *const quote = csv_read_record(syntax, record).broken_quote;
  if (quote)
    finding_offer(
        check->fault, chunk, quote,
        "a quote opens here, runs past the end of the line and does not close at the end of a cell (if quotes "
        "are plain data in this file, give --quote=none%s)",
        syntax.quoting.escape || !memchr(record.bytes, '\\', record.size) ? "" : "; if \\ escapes them, --escape='\\'");
  return !quote;
}

static void check_singly(const struct chunk *chunk, const struct record_check *check) {
  struct fields fields = {.dialect = chunk->dialect, .wanted = ALL_FIELDS};
  struct scanner scanner;
  scanner_start_chunk(&scanner, chunk);
  uint64_t wide = 0;
  for (struct span record; scanner_next(&scanner, &record) && check_quotes(chunk, check, record);) {
    const size_t count = check->width > 0 ? count_fields(&fields, record) : 0;
    if (count > check->width && wide++ == 0)
      finding_offer(&check->wide_rows->first, chunk, record.bytes, "it has %zu fields, not %zu", count, check->width);
  }
  check->wide_rows->count += wide;
  fields_release(&fields);
}

bool record_check_delimited(const struct chunk *chunk, const struct record_check *check) {
  const struct dialect *const dialect = &chunk->dialect;
  const struct quoting quoting = dialect_quoting(dialect);
  if (check->width == 0 && !quoting.quote) return false;
  const struct csv_bytes csv = {dialect->terminator, (uint8_t)dialect->separator, quoting.quote};
  enum csv_verdict verdict = CSV_DOUBTFUL;
  if (dialect->separator != SEPARATOR_BLANKS && quoting_is_simple(quoting))
    verdict = vector_select()->judge_csv(chunk->text, csv, check->width - 1);
  if (verdict == CSV_DOUBTFUL) check_singly(chunk, check);
  return verdict == CSV_PLAIN_LINES;
}
