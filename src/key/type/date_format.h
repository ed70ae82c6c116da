/* Dates in a format that the user gives, with the directives of strptime and %f for a fraction of a second.
 *
 * strptime itself reads weeks, weekdays and zones only to drop them, which would make different dates equal. Here every
 * field counts. */
#ifndef OVCSORT_KEY_TYPE_DATE_FORMAT_H
#define OVCSORT_KEY_TYPE_DATE_FORMAT_H

#include "key/spec/notation.h"
#include "key/type/calendar.h"

/* Returns NULL, or why the format cannot be used. */
const char *date_format_check(const char *format);

/* The whole text must match. */
enum cell_result date_format_read(struct span text, const char *format, struct buffer *scratch,
                                  struct instant *instant);

#endif
