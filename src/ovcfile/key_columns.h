/* Takes a record apart into a column for each key, and a rest; and puts it together again, byte for byte.
 *
 * A piece is a field with the separator or blanks before it. A key's column is the pieces of those of its fields
 * that no earlier key has. */
#ifndef OVCSORT_OVCFILE_KEY_COLUMNS_H
#define OVCSORT_OVCFILE_KEY_COLUMNS_H

#include "key/spec/ordering.h"

struct key_columns {
  struct dialect dialect;
  size_t count;   /* of keys; 0 if they are not all whole fields. The rest is column number `count` */
  size_t *owners; /* the column of each field; the last one's takes all that follows too */
  size_t owner_count;
};

struct key_columns key_columns_make(const struct ordering *ordering, const struct dialect *dialect);
void key_columns_release(struct key_columns *columns);

/* Fills count + 1 buffers. The record has padding. */
void key_columns_split(const struct key_columns *columns, struct span record, struct buffer *values);

/* Appends the record, using up the count + 1 values, which have padding. */
void key_columns_join(const struct key_columns *columns, struct span *values, struct buffer *record);

#endif
