#include "format/mixed_line_ends.h"

#include "base/vector.h"
#include "format/csv_quotes.h"
#include "format/csv_standard.h"

#define STEP (64 * KIB)

struct converter {
  uint8_t separator;
  uint8_t quote;
  bool inside;
  bool may_open;
};

struct mixed_reader {
  struct source_decoder decoder; /* first, so that the two convert */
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
  const struct span raw = source_peek(decoder->raw, STEP + 2);
  const size_t size = size_min(raw.size, STEP);
  convert(&reader->converter, raw, size, text);
  source_skip(decoder->raw, size);
  return size > 0;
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

/* Whether the text, as it is, has rows of even width. */
static bool is_even(struct csv_syntax syntax, struct span text, bool is_all) {
  /* In a file of CRs, the LF of a CRLF would go unnoticed at the start of the next record. */
  for (struct span rest = text; syntax.terminator == '\r' && rest.size > 0;) {
    if (rest.bytes[0] == '\n') return false;
    rest = span_after(rest, size_min(csv_read_record(syntax, rest).size + 1, rest.size));
  }
  return count_uneven(syntax, text, is_all) == 0;
}

static bool becomes_even(struct quoting quoting, struct converter converter, struct span text, bool is_all) {
  struct buffer converted = {0};
  convert(&converter, text, text.size - (is_all ? 0 : 2), &converted);
  const bool becomes =
      !span_starts_with(text, buffer_span(&converted)) &&
      is_even((struct csv_syntax){quoting, converter.separator, '\n'}, buffer_span(&converted), is_all);
  buffer_release(&converted);
  return becomes;
}

void mixed_line_ends_detect(struct record_source *source, const uint8_t *separators, size_t count) {
  struct dialect *const dialect = &source->dialect;
  if (dialect->terminator == '\0') return;
  /* No more of a pipe is waited for than the other samples need. */
  struct span text = source_peek(source->bytes, 1);
  while (text.size < STEP && !source->bytes->drained &&
         vector_select()->count(text, dialect->terminator) < CSV_JUDGED_LINES)
    text = source_peek(source->bytes, text.size + 1);
  size_t size = 0;
  for (size_t lines = 0; size < size_min(text.size, STEP) && lines < CSV_JUDGED_LINES; size++)
    lines += text.bytes[size] == dialect->terminator;
  const bool is_all = size == text.size && size < STEP && source->bytes->drained;
  text = span_first(text, size);
  if (!memchr(text.bytes, '\r', text.size) || !memchr(text.bytes, '\n', text.size)) return;
  const uint8_t given = (uint8_t)dialect->separator;
  if (dialect->separator != SEPARATOR_BLANKS) {
    separators = &given;
    count = 1;
  }
  for (size_t i = 0; i < count; i++)
    if (is_even((struct csv_syntax){dialect->quoting, separators[i], dialect->terminator}, text, is_all)) return;
  for (size_t i = 0; i < count; i++) {
    const struct converter converter = {separators[i], dialect->quoting.quote, false, true};
    if (!becomes_even(dialect->quoting, converter, text, is_all)) continue;
    struct mixed_reader *const reader = memory_allocate(sizeof *reader);
    *reader = (struct mixed_reader){.decoder.decode = decode, .converter = converter};
    source_decode(source->bytes, &reader->decoder);
    dialect->terminator = '\n';
    return;
  }
}
