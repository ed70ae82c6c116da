#include "format/mixed_line_ends.h"

#include "base/vector.h"
#include "format/csv_quotes.h"

#include <stdlib.h>

#define STEP (64 * KIB)

struct converter {
  uint8_t separator;
  uint8_t quote;
  bool inside;
  bool may_open;
};

struct mixed_reader {
  struct source_decoder decoder; /* first, so that the two convert */
  struct source *raw;
  struct converter converter;
};

/* Appends the first `size` bytes of the text, converted. The two bytes after those, if it has them, are looked at too.
 */
static void convert(struct converter *state, struct span text, size_t size, struct buffer *out) {
  for (size_t at = 0; at < size; at++) {
    const uint8_t byte = text.bytes[at];
    const struct span rest = span_after(text, at);
    const bool is_lone = byte == '\r' && !state->inside && !span_starts_with(rest, span_of_string("\r\n")) &&
                         !span_starts_with(rest, span_of_string("\r\r\n"));
    buffer_append_byte(out, is_lone ? '\n' : byte);
    const bool toggles = byte && byte == state->quote && (state->inside || state->may_open);
    state->inside ^= toggles;
    state->may_open = toggles || byte == state->separator || byte == '\r' || byte == '\n';
  }
}

static bool decode(struct source_decoder *decoder, struct buffer *text) {
  struct mixed_reader *const reader = (void *)decoder;
  const struct span raw = source_peek(reader->raw, STEP + 2);
  const size_t size = size_min(raw.size, STEP);
  convert(&reader->converter, raw, size, text);
  source_skip(reader->raw, size);
  return size > 0;
}

static void close_reader(struct source_decoder *decoder) {
  source_close(((struct mixed_reader *)(void *)decoder)->raw);
  free(decoder);
}

/* How many whole rows are not as wide as the first; SIZE_MAX if there is no second, or the first has one cell. */
static size_t count_uneven(struct csv_syntax syntax, struct span text, bool is_all) {
  const size_t width = csv_read_record(syntax, text).cells;
  size_t rows = 0;
  size_t uneven = 0;
  while (text.size > 0) {
    const struct csv_record record = csv_read_record(syntax, text);
    if (record.size == text.size && !is_all) break;
    const bool is_blank = span_trim(span_trim_cr(span_first(text, record.size))).size == 0;
    rows += !is_blank;
    uneven += !is_blank && record.cells != width;
    text = span_after(text, size_min(record.size + 1, text.size));
  }
  return rows > 1 && width > 1 ? uneven : SIZE_MAX;
}

/* Returns whether the converted text has rows of even width, and the text as it is has not. */
static bool is_mixed(const struct dialect *dialect, struct converter converter, struct span text, bool is_all) {
  struct buffer converted = {0};
  convert(&converter, text, text.size - (is_all ? 0 : 2), &converted);
  struct csv_syntax syntax = {dialect->quoting, converter.separator, dialect->terminator};
  const bool has_crlf = dialect->terminator == '\r' && memmem(text.bytes, text.size, "\r\n", 2);
  const bool was_even = count_uneven(syntax, text, is_all) == 0;
  syntax.terminator = '\n';
  const bool is_even =
      !span_starts_with(text, buffer_span(&converted)) && count_uneven(syntax, buffer_span(&converted), is_all) == 0;
  /* In a file of CRs, the LF of a CRLF would go unnoticed at the start of the next record. */
  bool starts_with_lf = false;
  syntax.terminator = '\r';
  for (struct span rest = text; has_crlf && rest.size > 0 && !starts_with_lf;) {
    starts_with_lf = rest.bytes[0] == '\n';
    rest = span_after(rest, size_min(csv_read_record(syntax, rest).size + 1, rest.size));
  }
  buffer_release(&converted);
  return is_even && (!was_even || starts_with_lf);
}

void mixed_line_ends_detect(struct record_source *source, const uint8_t *separators, size_t count) {
  enum { JUDGED_LINES = 240 };
  struct dialect *const dialect = &source->dialect;
  if (dialect->terminator == '\0') return;
  /* No more of a pipe is waited for than the other samples need. */
  struct span text = source_peek(source->bytes, 1);
  while (text.size < STEP && !source->bytes->drained &&
         vector_select()->count(text, dialect->terminator) < JUDGED_LINES)
    text = source_peek(source->bytes, text.size + 1);
  size_t size = 0;
  for (size_t lines = 0; size < size_min(text.size, STEP) && lines < JUDGED_LINES; size++)
    lines += text.bytes[size] == dialect->terminator;
  const bool is_all = size == text.size && size < STEP && source->bytes->drained;
  text = span_first(text, size);
  if (!memchr(text.bytes, '\r', text.size) || !memchr(text.bytes, '\n', text.size)) return;
  const bool is_given = dialect->separator != SEPARATOR_BLANKS;
  for (size_t i = 0; i < (is_given ? 1 : count); i++) {
    const struct converter converter = {is_given ? (uint8_t)dialect->separator : separators[i], dialect->quoting.quote,
                                        false, true};
    if (!is_mixed(dialect, converter, text, is_all)) continue;
    struct mixed_reader *const reader = memory_allocate(sizeof *reader);
    *reader = (struct mixed_reader){.decoder = {decode, close_reader}, .converter = converter};
    reader->raw = source_decode(source->bytes, &reader->decoder);
    dialect->terminator = '\n';
    return;
  }
}
