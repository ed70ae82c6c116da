/* Finds out from its first rows how a CSV file was saved. */
#ifndef OVCSORT_FORMAT_CSV_SNIFFER_H
#define OVCSORT_FORMAT_CSV_SNIFFER_H

#include "format/record_source.h"

/* Title rows can push the header down to this row. */
enum { HEADER_SEARCH_ROWS = 20 };

struct sniff_request {
  bool detects_separator;
  size_t header_rows;
  const struct span *names; /* columns that the header must have */
  size_t name_count;
};

/* Sets the terminator and `crlf` in source->format, and refuses what is not text. */
void sniff_line_end(struct record_source *source);

/* Where the header is, counting every row from 0, blank ones too. */
struct header_place {
  size_t names_row;
  size_t rows; /* above the first record */
};

/* Finds the header and, if asked to, sets the separator in source->format. It serves plain text too. */
struct header_place sniff_header(struct record_source *source, const struct sniff_request *request);

#endif
