#include "format/header.h"

#include "base/report.h"
#include "format/fields.h"
#include "format/sample.h"
#include "format/scanner.h"

#include <strings.h>

static void take(struct heading *heading, struct source *source, struct span text) {
  buffer_append(&heading->text, text);
  sample_skip(source, text, text.size);
}

static void take_byte_order_mark(struct heading *heading, struct source *source) {
  const struct span mark = span_of_string("\xef\xbb\xbf");
  const struct span start = span_first(source_peek(source, mark.size), mark.size);
  if (span_equal(start, mark)) take(heading, source, start);
}

/* The next line with its terminator, whatever quotes it holds. */
static struct span next_line(struct source *source) {
  struct record_format lines = source->format;
  lines.csv = lines.skips_blank_lines = false;
  const struct span line = sample_records(source, &lines, 1);
  if (line.size == 0 && source_peek(source, 1).size > 0)
    report_failure("%s: a line above the records is longer than 64 MiB", source->name);
  return line;
}

/* Excel's way to name the separator. Returns that, or SEPARATOR_BLANKS if the line is not there. */
static int take_separator_line(struct heading *heading, struct source *source) {
  static const char label[] = "sep=";
  struct span start = source_peek(source, sizeof label);
  const size_t quotes = csv_is_quoted(start);
  if (start.size < sizeof label || strncasecmp((const char *)start.bytes + quotes, label, strlen(label)) != 0)
    return SEPARATOR_BLANKS;
  const struct span line = next_line(source);
  if (record_content(&source->format, span_first(line, line.size - 1)).size != sizeof label + 2 * quotes)
    return SEPARATOR_BLANKS;
  const uint8_t separator = line.bytes[quotes + strlen(label)];
  take(heading, source, line);
  return separator;
}

static void take_comments(struct heading *heading, struct source *source, const char *prefix) {
  heading->comments_start = heading->text.size;
  while (prefix && span_starts_with(source_peek(source, strlen(prefix)), span_of_string(prefix)))
    take(heading, source, next_line(source));
  heading->comments_end = heading->text.size;
}

static void take_header(struct heading *heading, struct source *source, struct dialect_header header) {
  struct record_format rows = source->format;
  rows.skips_blank_lines = false;
  const struct span sample = sample_records(source, &rows, header.rows);
  struct scanner scanner;
  scanner_start(&scanner, &rows, sample);
  struct span record;
  for (size_t row = 0; row <= header.names_row && scanner_next_line(&scanner, &record); row++) {
    if (row < header.names_row || (rows.csv && record_content(&rows, record).size == 0)) continue;
    heading->has_names = true;
    heading->names_start = heading->text.size + (size_t)(record.bytes - sample.bytes);
    heading->names_end = heading->names_start + record.size;
    heading->width = fields_count(&rows, record);
  }
  take(heading, source, sample);
}

/* A header that cannot be read must not be sorted as a record instead. */
static void refuse_unread_header(const struct heading *heading, struct source *source) {
  if (heading->has_names || source_peek(source, 1).size == 0) return;
  const struct span rest = span_first(source_peek(source, SAMPLE_SIZE_LIMIT), SAMPLE_SIZE_LIMIT);
  const uint8_t *const quote = source->format.csv ? csv_open_quote(&source->format, rest) : NULL;
  if (!quote) report_failure("%s: the header is longer than 64 MiB", source->name);
  report_failure("%s: line %zu: a quote opens here and is never closed", source->name,
                 (size_t)source->line +
                     vector_select()->count(span_between(rest.bytes, quote), source->format.terminator));
}

struct heading heading_read(struct source *source, const struct heading_request *request) {
  struct heading heading = {0};
  struct dialect_request dialect = request->dialect;
  source->format = request->format;
  if (source->format.csv) heading.encoding = utf16_detect(source);
  if (heading_is_wanted(request)) take_byte_order_mark(&heading, source);
  if (source->format.csv) {
    dialect_detect_line_end(source);
    const int named = take_separator_line(&heading, source);
    if (named != SEPARATOR_BLANKS && named != '"' && dialect.detects_separator) {
      source->format.separator = named;
      dialect.detects_separator = false;
    }
  }
  take_comments(&heading, source, request->comment_prefix);
  if (source->format.csv || dialect.header_rows > 0) {
    const struct dialect_header header = dialect_detect(source, &dialect);
    if (header.rows > 0) take_header(&heading, source, header);
    if (dialect.header_rows > 0) refuse_unread_header(&heading, source);
  }
  heading.format = source->format;
  (void)buffer_reserve(&heading.text, 0);
  return heading;
}

struct span heading_names_row(const struct heading *heading) {
  return span_after(span_first(buffer_span(&heading->text), heading->names_end), heading->names_start);
}

struct columns heading_columns(const struct heading *heading) {
  return heading->has_names ? columns_of(&heading->format, heading_names_row(heading)) : (struct columns){0};
}

void heading_replace_names(struct heading *heading, struct span record) {
  if (!heading->has_names) {
    heading->has_names = true;
    heading->names_start = heading->names_end = heading->text.size;
    buffer_append_byte(&heading->text, heading->format.terminator);
  }
  buffer_splice(&heading->text, heading->names_start, heading->names_end - heading->names_start, record);
  heading->names_end = heading->names_start + record.size;
}

static struct span comments_of(const struct heading *heading) {
  return span_after(span_first(buffer_span(&heading->text), heading->comments_end), heading->comments_start);
}

static bool has_line(struct span lines, struct span line, uint8_t terminator) {
  for (const uint8_t *at = lines.bytes; (at = memmem(at, (size_t)(span_end(lines) - at), line.bytes, line.size)); at++)
    if (at == lines.bytes || at[-1] == terminator) return true;
  return false;
}

void heading_add_comments(struct heading *heading, const struct heading *other) {
  const uint8_t terminator = other->format.terminator;
  if (span_equal(comments_of(heading), comments_of(other))) return;
  struct buffer added = {0};
  for (struct span rest = comments_of(other); rest.size > 0;) {
    const struct span line = span_first(rest, span_find(rest, terminator) + 1);
    if (!has_line(comments_of(heading), line, terminator)) buffer_append(&added, line);
    rest = span_after(rest, line.size);
  }
  /* A last comment that both have is likely to name the columns, as in VCF, and stays last. */
  const struct span own = comments_of(heading);
  const uint8_t *const before_last = own.size ? memrchr(own.bytes, terminator, own.size - 1) : NULL;
  const struct span last = span_between(before_last ? before_last + 1 : own.bytes, span_end(own));
  const struct span others = comments_of(other);
  const bool shares_last = others.size >= last.size && span_equal(span_after(others, others.size - last.size), last);
  const size_t place = heading->comments_end - (shares_last ? last.size : 0);
  buffer_splice(&heading->text, place, 0, buffer_span(&added));
  heading->comments_end += added.size;
  heading->names_start += added.size;
  heading->names_end += added.size;
  buffer_release(&added);
}

struct heading heading_copy(const struct heading *heading) {
  struct heading copy = *heading;
  copy.text = (struct buffer){0};
  buffer_append(&copy.text, buffer_span(&heading->text));
  return copy;
}

void heading_release(struct heading *heading) { buffer_release(&heading->text); }
