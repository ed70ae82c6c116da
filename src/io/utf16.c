#include "io/utf16.h"

#include "base/report.h"
#include "io/charset.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define STEP (64 * KIB)

struct utf16_reader {
  struct source_decoder decoder; /* first, so that the two convert */
  struct charset_converter *converter;
};

struct utf16_writer {
  struct charset_converter *converter;
  struct buffer converted;
  struct sink next;
};

static struct charset_converter *open_converter(enum text_encoding encoding, bool reads) {
  const char *const name = encoding == ENCODING_UTF16_BIG ? "UTF-16BE" : "UTF-16LE";
  struct charset_converter *const converter = reads ? charset_open(name, "UTF-8") : charset_open("UTF-8", name);
  if (!converter) report_system_failure(errno, "install the C library's converters", "cannot convert %s", name);
  return converter;
}

static bool decode(struct source_decoder *decoder, struct buffer *text) {
  struct utf16_reader *const reader = (void *)decoder;
  const struct span raw = span_first(source_peek(decoder->raw, STEP), STEP);
  if (raw.size == 0) return false;
  const size_t used = charset_convert(reader->converter, raw, text);
  if (used == 0)
    report_failure("%s: byte %" PRIu64
                   ": the UTF-16 text is cut short or holds half a character (save it again, as UTF-8)",
                   decoder->raw->name, source_position(decoder->raw));
  source_skip(decoder->raw, used);
  return true;
}

static void release_reader(struct source_decoder *decoder) {
  charset_close(((struct utf16_reader *)(void *)decoder)->converter);
}

enum text_encoding utf16_detect(struct source *source) {
  const struct span start = source_peek(source, 4);
  if (span_starts_with(start, (struct span){(const uint8_t *)"\xff\xfe\0\0", 4}) ||
      span_starts_with(start, (struct span){(const uint8_t *)"\0\0\xfe\xff", 4}))
    report_failure("%s: the file is in UTF-32 (save it as UTF-8 or UTF-16)", source->name);
  const bool little = span_starts_with(start, span_of_string("\xff\xfe"));
  if (!little && !span_starts_with(start, span_of_string("\xfe\xff"))) return ENCODING_BYTES;
  const enum text_encoding encoding = little ? ENCODING_UTF16_LITTLE : ENCODING_UTF16_BIG;
  struct utf16_reader *const reader = memory_allocate(sizeof *reader);
  *reader = (struct utf16_reader){.decoder = {.decode = decode, .release = release_reader},
                                  .converter = open_converter(encoding, true)};
  source_decode(source, &reader->decoder);
  return encoding;
}

struct utf16_writer *utf16_writer_create(enum text_encoding encoding, struct sink next) {
  struct utf16_writer *const writer = memory_allocate(sizeof *writer);
  *writer = (struct utf16_writer){.converter = open_converter(encoding, false), .next = next};
  return writer;
}

void utf16_writer_write(struct utf16_writer *writer, struct span text) {
  while (text.size > 0) {
    writer->converted.size = 0;
    const size_t used = charset_convert(writer->converter, span_first(text, STEP), &writer->converted);
    if (used == 0)
      report_failure("the first input is UTF-16, but another holds text that is not Unicode (save them alike)");
    sink_write(writer->next, buffer_span(&writer->converted));
    text = span_after(text, used);
  }
}

void utf16_writer_destroy(struct utf16_writer *writer) {
  charset_close(writer->converter);
  buffer_release(&writer->converted);
  free(writer);
}
