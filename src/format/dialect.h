/* A dialect says how one input's bytes divide into records and fields: its record format, and the choices that the
 * format leaves open. */
#ifndef OVCSORT_FORMAT_DIALECT_H
#define OVCSORT_FORMAT_DIALECT_H

#include "base/bytes.h"

/* In place of a separator: a field is a run of blanks and the run of other bytes after it. */
enum { SEPARATOR_BLANKS = -1 };

/* Longer records are refused. It keeps every size in a row within 32 bits. */
#define RECORD_SIZE_LIMIT GIB

/* A record is what precedes its terminator. So in a file with CRLF line ends, records end in CR. */
struct dialect {
  const struct record_format *format;
  int separator; /* a byte, or SEPARATOR_BLANKS */
  uint8_t terminator;
  uint8_t quote;          /* within a quoted field, separators and terminators are data; 0 if there is no quoting */
  bool trims_cr;          /* a CR at the end of a record belongs to the line end, and not to the last field */
  bool crlf;              /* a record that has no line end, or is newly made, gets CRLF */
  bool skips_blank_lines; /* they are no records */
};

/* A newline can be inside a record only if NUL ends records. */
static inline bool byte_is_blank(uint8_t byte) { return byte == ' ' || byte == '\t' || byte == '\n'; }

static inline struct span span_skip_blanks(struct span text) {
  while (text.size > 0 && byte_is_blank(text.bytes[0])) text = span_after(text, 1);
  return text;
}

static inline struct span span_trim(struct span text) {
  text = span_skip_blanks(text);
  while (text.size > 0 && byte_is_blank(text.bytes[text.size - 1])) text.size--;
  return text;
}

static inline struct span span_trim_cr(struct span text) {
  text.size -= text.size > 0 && text.bytes[text.size - 1] == '\r';
  return text;
}

/* The record without any part of its line end. */
static inline struct span record_content(const struct dialect *dialect, struct span record) {
  return dialect->trims_cr ? span_trim_cr(record) : record;
}

/* What goes between the fields of a record that the program makes. */
static inline uint8_t record_joiner(const struct dialect *dialect) {
  return dialect->separator == SEPARATOR_BLANKS ? ' ' : (uint8_t)dialect->separator;
}

#endif
