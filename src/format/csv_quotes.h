/* CSV quoting, as RFC 4180 has it and as spreadsheets read what departs from it: a quote opens only at the start of a
 * cell, and whatever follows a closing quote is data up to the next separator. */
#ifndef OVCSORT_FORMAT_CSV_QUOTES_H
#define OVCSORT_FORMAT_CSV_QUOTES_H

#include "base/buffer.h"
#include "base/vector.h"
#include "format/dialect.h"
#include "format/lookahead.h"

/* All that decides where cells and records end. */
struct csv_syntax {
  struct quoting quoting;
  uint8_t separator;
  uint8_t terminator;
};

static inline struct csv_syntax csv_syntax_of(const struct dialect *dialect) {
  return (struct csv_syntax){dialect_quoting(dialect), (uint8_t)dialect->separator, dialect->terminator};
}

/* For the vector routines, which know nothing of spaces before quotes. */
static inline struct csv_bytes csv_bytes_of(struct csv_syntax syntax) {
  return (struct csv_bytes){syntax.terminator, syntax.separator, syntax.quoting.quote, syntax.quoting.escape};
}

/* Whether the byte at `at` follows an escape that is not escaped itself. The text starts with a record. */
bool csv_is_escaped(struct csv_syntax syntax, struct span text, size_t at);

struct csv_cell {
  size_t size;
  const uint8_t *opening; /* its opening quote, or NULL */
  bool is_open;           /* that quote is never closed */
  bool is_sloppy;         /* data follows its closing quote */
  bool spans_lines;
  bool has_doubled_quote;
  bool has_stray_quote; /* it is not quoted, but has a quote in it */
};

/* The cell that the text starts with. It ends at a separator, at a terminator, or with the text. */
struct csv_cell csv_read_cell(struct csv_syntax syntax, struct span text);

struct csv_record {
  size_t size; /* without its terminator; the text's size if it has none */
  size_t cells;
  const uint8_t *open_quote;   /* that is never closed, or NULL */
  const uint8_t *broken_quote; /* the first that opens a cell which spans lines and is sloppy, or NULL */
  size_t clean_cells;          /* that are quoted and close properly */
  size_t sloppy_cells;         /* within one line */
  size_t stray_cells;
  bool spans_lines;
  bool has_doubled_quote;
};

/* The record that the text starts with. */
struct csv_record csv_read_record(struct csv_syntax syntax, struct span text);

/* What becomes of a quote that is still open at the end of a window. */
struct quote_fate {
  bool is_closed;
  bool is_clean; /* it closes at the end of a cell; or a prompt source has paused before that was known */
  uint64_t distance;
};

/* Follows the quote as far as a record may reach, in little memory. It is in the window of `ahead`. */
struct quote_fate csv_follow_quote(struct csv_syntax syntax, const struct lookahead *ahead, const uint8_t *quote);

/* The value of a cell: a part of the cell or, if that cannot be, the new contents of `scratch`. */
struct span csv_value(struct csv_syntax syntax, struct span cell, struct buffer *scratch);

/* Appends a value as a cell, quoted if it has to be. A syntax without quotes gets those of RFC 4180 for what it cannot
 * express. */
void csv_append_value(struct buffer *record, struct csv_syntax syntax, struct span value);

/* Finds out whether a position is inside quotes by reading backward, mostly no further than the last quoted cell. No
 * spaces may be skipped; and if there are escapes, all the text must be shown at once.
 *
 * An even run of quotes changes nothing. An odd one toggles the state if it follows a separator or a line end. Any
 * other odd one leaves the state outside, since it either closes a cell or is data: there the search ends. All zero is
 * a search that has seen nothing. */
struct quote_search {
  size_t run; /* quotes at the front of what has been seen */
  bool inside;
  bool is_resolved;
};

/* Shows the search the text that precedes all that it has seen. */
void quote_search_feed(struct quote_search *search, struct csv_syntax syntax, struct span text);

/* The answer, given that the search is resolved or that what it has seen starts a record. */
static inline bool quote_search_inside(const struct quote_search *search) {
  return search->inside != (search->run % 2 == 1);
}

/* The quote that is still open at the end of a text that starts with a record, or NULL. */
const uint8_t *csv_open_quote(const struct dialect *dialect, struct span text);

#endif
