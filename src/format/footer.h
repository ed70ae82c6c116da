/* What stands at the end of an input, and is no data: a footer, a spreadsheet's empty rows, a total, or the byte with
 * which DOS ends a file. */
#ifndef OVCSORT_FORMAT_FOOTER_H
#define OVCSORT_FORMAT_FOOTER_H

#include "format/dialect.h"

enum { FOOTER_END_MARK = 0x1a };

/* The size of the end marks that the text ends with, on a line of their own or without a line end; or 0. */
size_t footer_end_mark_size(const struct dialect *dialect, struct span text);

/* The size of the text without the separators, blank lines and end marks that it ends with. */
size_t footer_content_size(const struct dialect *dialect, struct span text);

/* Returns where the footer would start if the input ended with this text of whole records: at its last `count` records
 * or, with `skips_empty_rows`, at the last `count` before the rows that hold nothing but separators. */
size_t footer_start(const struct dialect *dialect, struct span text, size_t count, bool skips_empty_rows);

/* If the last record of a text of whole ones is evidently a total of those before it, returns that record; else a span
 * without bytes. */
struct span footer_find_total(const struct dialect *dialect, struct span text);

#endif
