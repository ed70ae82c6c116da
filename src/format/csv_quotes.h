/* CSV quoting, as RFC 4180 has it and as spreadsheets read what departs from it: a quote opens only at the start of
 * a cell, and whatever follows a closing quote is data up to the next separator. */
#ifndef OVCSORT_FORMAT_CSV_QUOTES_H
#define OVCSORT_FORMAT_CSV_QUOTES_H

#include "base/buffer.h"
#include "format/dialect.h"

/* Finds out whether a position is inside quotes by reading backward, mostly no further than the last quoted cell.
 *
 * An even run of quotes changes nothing. An odd one toggles the state if it follows a separator or a line end.
 * Any other odd one leaves the state outside, since it either closes a cell or is data: there the search ends.
 * All zero is a search that has seen nothing. */
struct quote_search {
  size_t run; /* quotes at the front of what has been seen */
  bool inside;
  bool is_resolved;
};

/* Shows the search the text that precedes all that it has seen. */
void quote_search_feed(struct quote_search *search, const struct dialect *dialect, struct span text);

/* The answer, given that the search is resolved or that what it has seen starts a record. */
static inline bool quote_search_inside(const struct quote_search *search) {
  return search->inside != (search->run % 2 == 1);
}

/* The quote that is still open at the end of a text that starts with a record, or NULL. */
const uint8_t *csv_open_quote(const struct dialect *dialect, struct span text);

static inline bool csv_is_quoted(struct span cell) { return cell.size > 0 && cell.bytes[0] == '"'; }

/* The size of the cell that the text starts with. */
size_t csv_cell_size(struct span text, uint8_t separator);

/* The value of a quoted cell: a part of the cell or, if that cannot be, the new contents of `scratch`. */
struct span csv_unquote(struct span cell, struct buffer *scratch);

/* Appends a value as a cell, quoted if it has to be. */
void csv_append_value(struct buffer *record, struct span value, uint8_t separator);

#endif
