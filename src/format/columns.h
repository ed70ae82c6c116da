/* The names in a header row, and how the names that users type are matched with them. */
#ifndef OVCSORT_FORMAT_COLUMNS_H
#define OVCSORT_FORMAT_COLUMNS_H

#include "base/buffer.h"
#include "format/dialect.h"

#define COLUMN_UNKNOWN SIZE_MAX
#define COLUMN_AMBIGUOUS (SIZE_MAX - 1)

/* All zero is a header without columns. */
struct columns {
  struct buffer names; /* unquoted, end to end */
  size_t *ends;
  size_t count;
};

/* With `omits_row_names`, a column without a name comes before those of the record. */
struct columns columns_of(const struct dialect *dialect, struct span record, bool omits_row_names);
void columns_add(struct columns *columns, struct span name);
void columns_release(struct columns *columns);
struct span columns_name(const struct columns *columns, size_t column);

/* The column with exactly this name; else the one that has it apart from case, surrounding spaces and code page;
 * else COLUMN_UNKNOWN or COLUMN_AMBIGUOUS. */
size_t columns_find(const struct columns *columns, struct span name);

/* The first column in which two headers differ other than by code page, or COLUMN_UNKNOWN. */
size_t columns_first_difference(const struct columns *a, const struct columns *b);

/* The names as a list for a message. The caller frees it. */
char *columns_describe(const struct columns *columns);

#endif
