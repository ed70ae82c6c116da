/* Finds out from its first rows how a CSV file was saved. */
#ifndef OVCSORT_FORMAT_CSV_SNIFFER_H
#define OVCSORT_FORMAT_CSV_SNIFFER_H

#include "format/header_finder.h"
#include "format/record_source.h"

/* Sets the terminator and `crlf` in source->dialect, and refuses what is not text. */
void sniff_line_end(struct record_source *source);

/* A reading under which the file is a standard table wins. Only if there is none do the others compete on the evidence.
 *
 * Chooses the separator, unless source->dialect has one, together with the quoting; and finds the header. `comment` is
 * as for header_find. */
struct header_place sniff_dialect(struct record_source *source, struct span comment,
                                  const struct header_wishes *wishes);

#endif
