#include "format/header.h"

#include "base/report.h"
#include "base/text_set.h"
#include "format/fields.h"
#include "format/sample.h"
#include "format/scanner.h"

void header_take(struct header *header, struct record_source *source, struct span text) {
  buffer_append(&header->text, text);
  sample_skip(source, text, text.size);
}

void header_take_byte_order_mark(struct header *header, struct record_source *source) {
  const struct span mark = span_of_string("\xef\xbb\xbf");
  const struct span start = span_first(source_peek(source->bytes, mark.size), mark.size);
  if (span_equal(start, mark)) header_take(header, source, start);
}

struct span header_peek_line(struct record_source *source) {
  const struct dialect lines = dialect_of_lines(source->dialect.terminator);
  const struct span line = sample_records(source, &lines, 1, 1);
  if (line.size == 0 && source_peek(source->bytes, 1).size > 0)
    report_failure("%s: a line above the records is longer than 64 MiB", source->bytes->name);
  return line;
}

/* The size of the comment prefix that the source goes on with, or 0. */
static size_t find_prefix(struct record_source *source, const struct header_request *request) {
  for (size_t i = 0; i < request->comment_prefix_count; i++) {
    const struct span prefix = span_of_string(request->comment_prefixes[i]);
    if (span_starts_with(source_peek(source->bytes, prefix.size), prefix)) return prefix.size;
  }
  return 0;
}

struct span header_take_comments(struct header *header, struct record_source *source,
                                 const struct header_request *request) {
  header->comments_start = header->text.size;
  size_t last = 0;
  for (size_t prefix; (prefix = find_prefix(source, request)) > 0;) {
    last = header->text.size + prefix;
    header_take(header, source, header_peek_line(source));
  }
  header->comments_end = header->text.size;
  if (last == 0 || last >= header->text.size) return (struct span){0};
  return span_after(span_first(buffer_span(&header->text), header->text.size - 1), last);
}

static void take_rows(struct header *header, struct record_source *source, struct header_place place) {
  struct dialect rows = source->dialect;
  rows.skips_blank_lines = false;
  const struct span sample = sample_records(source, &rows, place.rows, place.rows);
  struct scanner scanner;
  scanner_start(&scanner, &rows, sample);
  struct span record;
  for (size_t row = 0; row <= place.names_row && scanner_next_line(&scanner, &record); row++) {
    if (row < place.names_row || (rows.format->drops_blank_lines && record_is_blank(&rows, record))) continue;
    header->has_names = true;
    header->names_start = header->text.size + (size_t)(record.bytes - sample.bytes);
    header->names_end = header->names_start + record.size;
  }
  header_take(header, source, sample);
}

/* A header that cannot be read must not be sorted as a record instead. */
static void refuse_unread_header(const struct header *header, struct record_source *source) {
  if (header->has_names || source_peek(source->bytes, 1).size == 0) return;
  const struct span rest = span_first(source_peek(source->bytes, SAMPLE_SIZE_LIMIT), SAMPLE_SIZE_LIMIT);
  const uint8_t *const quote = csv_open_quote(&source->dialect, rest);
  if (!quote) report_failure("%s: the header is longer than 64 MiB", source->bytes->name);
  report_failure(
      "%s: line %zu: a quote opens here and is never closed (if quotes are plain data in this file, give --quote=none)",
      source->bytes->name,
      (size_t)source->line + vector_select()->count(span_between(rest.bytes, quote), source->dialect.terminator));
}

void header_take_rows(struct header *header, struct record_source *source, struct header_place place,
                      struct span comment, bool needs_names) {
  if (place.is_comment) {
    header->has_names = true;
    header->names_start = (size_t)(comment.bytes - header->text.bytes);
    header->names_end = header->names_start + comment.size;
  }
  if (place.rows > 0) take_rows(header, source, place);
  header->omits_row_names = place.omits_row_names;
  header->record_width = place.record_width;
  header->value_names = place.omits_row_names ? 0 : place.value_names;
  if (header->has_names) header->width = place.width;
  if (needs_names) refuse_unread_header(header, source);
}

struct header header_read(struct record_source *source, const struct header_request *request) {
  struct header header = {0};
  (void)buffer_reserve(&header.text, 0);
  source->dialect = request->dialect;
  source->dialect.format->read_header(&header, source, request);
  header.dialect = source->dialect;
  return header;
}

struct span header_names_row(const struct header *header) {
  return span_after(span_first(buffer_span(&header->text), header->names_end), header->names_start);
}

struct names_draft header_draft_names(const struct header *header) {
  struct names_draft draft = {.old = {.dialect = header->dialect, .wanted = ALL_FIELDS},
                              .names.dialect = &header->dialect};
  if (header->omits_row_names) buffer_append_byte(&draft.old_row, record_joiner(&header->dialect));
  buffer_append(&draft.old_row, header_names_row(header));
  fields_split(&draft.old, buffer_span(&draft.old_row));
  return draft;
}

void names_draft_release(struct names_draft *draft) {
  composer_release(&draft->names);
  fields_release(&draft->old);
  buffer_release(&draft->old_row);
}

void header_finish_names(struct header *header, struct names_draft *draft) {
  header_replace_names(header, compose_finish(&draft->names));
  names_draft_release(draft);
}

struct columns header_columns(const struct header *header) {
  return header->has_names ? columns_of(&header->dialect, header_names_row(header), header->omits_row_names)
                           : (struct columns){0};
}

void header_replace_names(struct header *header, struct span record) {
  if (!header->has_names) {
    header->has_names = true;
    header->names_start = header->names_end = header->text.size;
    buffer_append_byte(&header->text, header->dialect.terminator);
  }
  buffer_splice(&header->text, header->names_start, header->names_end - header->names_start, record);
  header->names_end = header->names_start + record.size;
}

static struct span comments_of(const struct header *header) {
  return span_after(span_first(buffer_span(&header->text), header->comments_end), header->comments_start);
}

struct span header_last_comment(const struct header *header) {
  const struct span all = comments_of(header);
  const uint8_t *const before = all.size ? memrchr(all.bytes, header->dialect.terminator, all.size - 1) : NULL;
  return span_between(before ? before + 1 : all.bytes, span_end(all));
}

static struct span take_line(struct span *lines, uint8_t terminator) {
  const struct span line = span_first(*lines, span_find(*lines, terminator) + 1);
  *lines = span_after(*lines, line.size);
  return line;
}

void header_add_comments(struct header *header, const struct header *other) {
  const uint8_t terminator = other->dialect.terminator;
  if (span_equal(comments_of(header), comments_of(other))) return;
  struct text_set known = {0};
  for (struct span rest = comments_of(header); rest.size > 0;) (void)text_set_add(&known, take_line(&rest, terminator));
  struct buffer added = {0};
  for (struct span rest = comments_of(other); rest.size > 0;) {
    const struct span line = take_line(&rest, terminator);
    if (text_set_find(&known, line) == TEXT_SET_NONE) buffer_append(&added, line);
  }
  text_set_release(&known);
  /* A last comment that both have is likely to name the columns, as in VCF, and stays last. */
  const struct span last = header_last_comment(header);
  const struct span others = comments_of(other);
  const bool shares_last = others.size >= last.size && span_equal(span_after(others, others.size - last.size), last);
  const size_t place =
      header->comments_end -
      (shares_last || (header->has_names && header->names_start < header->comments_end) ? last.size : 0);
  buffer_splice(&header->text, place, 0, buffer_span(&added));
  header->comments_end += added.size;
  if (header->names_start >= place) {
    header->names_start += added.size;
    header->names_end += added.size;
  }
  buffer_release(&added);
}

struct header header_copy(const struct header *header) {
  struct header copy = *header;
  copy.text = (struct buffer){0};
  buffer_append(&copy.text, buffer_span(&header->text));
  return copy;
}

void header_release(struct header *header) { buffer_release(&header->text); }
