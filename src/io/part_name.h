/* The names of the parts of a split output: what takes the place of {} in the name that -o gives.
 *
 * A key's text stays as it is, except that a slash, a percent sign, a control byte and a dot at its start are written
 * as in a URL. So a name never leaves its folder, and different texts have different names. The other marks begin with
 * a percent sign too, and so are no key's text:
 *
 *     %empty     an empty key
 *     %-HASH     ends a name that had to be cut short
 *     %~N        ends the Nth name that would have been the same as another */
#ifndef OVCSORT_IO_PART_NAME_H
#define OVCSORT_IO_PART_NAME_H

#include "base/buffer.h"

#define PART_PLACEHOLDER "{}"

/* The most bytes that a name may have, in a pattern with one placeholder. It is 0 if the pattern leaves too few. */
size_t part_name_room(const char *pattern);

/* Adds the text of the next of `count` keys. An underscore parts several, and so is escaped within them. */
void part_name_add_key(struct buffer *name, struct span text, size_t count);

/* Cuts the name short if it has to. */
void part_name_fit(struct buffer *name, size_t room);

/* Names that sort as their numbers do. */
void part_name_set_number(struct buffer *name, uint64_t number);

/* Returns the path of the name's Nth use, counted from 1. The caller frees it. */
char *part_name_path(const char *pattern, struct span name, uint64_t use);

#endif
