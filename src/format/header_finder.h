/* Finds the row of a table that holds the columns' names, from a sample of its first rows.
 *
 * That is mostly the first row. But spreadsheets put titles above it, VCF and BED files have it as their last comment,
 * and R leaves out the name of its row names. A lower row is taken only on evidence: the rows above it do not fill the
 * table's width, or it has words where the rows below it have numbers. */
#ifndef OVCSORT_FORMAT_HEADER_FINDER_H
#define OVCSORT_FORMAT_HEADER_FINDER_H

#include "format/dialect.h"

/* Title rows can push the header down to this row. */
enum { HEADER_SEARCH_ROWS = 20 };

/* The rows that a sample should have. */
enum { HEADER_SAMPLE_ROWS = 60 };

struct header_wishes {
  size_t rows;              /* that stay on top at least; 0 if there is no header */
  bool rows_are_given;      /* by the user, so that titles are not looked for */
  const struct span *names; /* columns that the header must have */
  size_t name_count;
};

/* Rows are counted from 0, blank ones too. */
struct header_place {
  size_t rows; /* above the first record */
  size_t names_row;
  bool is_first_row;    /* that is not blank */
  bool is_comment;      /* the names are in the last comment instead */
  bool has_names;       /* all that were wished for */
  bool omits_row_names; /* the records have a first field that it does not name */
  size_t width;         /* the fields that it has names for, that one included */
  size_t record_width;  /* one more if all records end with a separator, and it does not */

  uint64_t value_names; /* if the row may well be a record: a bit for each of its cells that looks like a value */

  /* How well the dialect explains the sample: of this many rows from the header on, how many have its width. */
  size_t judged_rows;
  size_t agreeing_rows;
};

/* `comment` is the last comment above the sample, without its prefix and terminator; or it has no bytes. */
struct header_place header_find(const struct dialect *dialect, struct span sample, struct span comment,
                                const struct header_wishes *wishes);

#endif
