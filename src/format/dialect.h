/* A dialect says how one input's bytes divide into records and fields: its record format, and the choices that the
 * format leaves open. */
#ifndef OVCSORT_FORMAT_DIALECT_H
#define OVCSORT_FORMAT_DIALECT_H

#include "base/bytes.h"
#include "os/thread.h"

#include <stdatomic.h>

/* In place of a separator: a field is a run of blanks and the run of other bytes after it. */
enum { SEPARATOR_BLANKS = -1 };

/* Longer records are refused. It keeps every size in a row within 32 bits. */
#define RECORD_SIZE_LIMIT GIB

/* How a field can hold separators and line ends. All zero is no way at all. */
struct quoting {
  uint8_t quote;     /* opens and closes a field; within one, it stands for itself if it is doubled */
  uint8_t escape;    /* makes data of a following quote, separator, line end or escape */
  bool skips_spaces; /* at the start of a field, so that a quote may open after them */
  /* It was found out after some records had been read. Values then keep their leading spaces and doubled escapes, as
   * the values of those records did. */
  bool is_late;
};

/* Whether quotes alone divide the text, which vector code can then do. */
static inline bool quoting_is_simple(struct quoting quoting) { return !quoting.escape && !quoting.skips_spaces; }
static inline bool quoting_is_none(struct quoting quoting) { return !quoting.quote && !quoting.escape; }

static inline bool quoting_equal(struct quoting a, struct quoting b) {
  return a.quote == b.quote && a.escape == b.escape && a.skips_spaces == b.skips_spaces;
}

/* What may be unknown about a quoting. */
enum quoting_question { ASK_QUOTE = 1, ASK_ESCAPE = 2, ASK_SPACES = 4 };

/* The quoting of inputs that may yet give evidence of it. A question stays open only until the first record that its
 * answers would read differently. So when the quoting changes, all records seen so far read as they did, and a thread
 * may go by the new one from any moment on. See quoting_evidence.h. */
struct shared_quoting {
  _Atomic struct quoting current;
  atomic_uint open_questions;
  struct monitor monitor; /* is held while a question is being answered */
};

/* A record is what precedes its terminator. So in a file with CRLF line ends, records end in CR. */
struct dialect {
  const struct record_format *format;
  struct field_paths *paths; /* if the format has such */
  struct quoting quoting;
  unsigned open_questions;       /* about that */
  struct shared_quoting *shared; /* if not NULL, this holds in place of those two */
  int separator;                 /* a byte, or SEPARATOR_BLANKS */
  uint8_t terminator;
  bool trims_cr;          /* a CR at the end of a record belongs to the line end, and not to the last field */
  bool crlf;              /* a record that has no line end, or is newly made, gets CRLF */
  bool skips_blank_lines; /* they are no records */
  bool groups_lines;      /* the terminator is NUL, and stands for the line end after a record's last line */
};

static inline struct quoting dialect_quoting(const struct dialect *dialect) {
  return dialect->shared ? atomic_load(&dialect->shared->current) : dialect->quoting;
}

static inline const char *dialect_terminator_name(uint8_t terminator) {
  if (terminator == '\0') return "NUL";
  return terminator == '\n' ? "LF" : "CR";
}

/* For messages. */
static inline const char *dialect_end_name(const struct dialect *dialect) {
  return dialect->groups_lines ? "the last of several lines" : dialect_terminator_name(dialect->terminator);
}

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

/* CR CR LF is what a CRLF file becomes when it is written as text on Windows once more. */
static ALWAYS_INLINE struct span span_trim_cr(struct span text) {
  if (text.size == 0 || text.bytes[text.size - 1] != '\r') return text;
  text.size--;
  text.size -= text.size > 0 && text.bytes[text.size - 1] == '\r';
  return text;
}

/* The record without any part of its line end. */
static inline struct span record_content(const struct dialect *dialect, struct span record) {
  return dialect->trims_cr ? span_trim_cr(record) : record;
}

/* Whether a line has nothing but spaces and tabs, none of which is the separator. */
static inline bool record_is_blank(const struct dialect *dialect, struct span record) {
  record = record_content(dialect, record);
  for (const uint8_t *at = record.bytes; at < span_end(record); at++)
    if ((*at != ' ' && *at != '\t') || *at == dialect->separator) return false;
  return true;
}

/* What goes between the fields of a record that the program makes. */
static inline uint8_t record_joiner(const struct dialect *dialect) {
  return dialect->separator == SEPARATOR_BLANKS ? ' ' : (uint8_t)dialect->separator;
}

#endif
