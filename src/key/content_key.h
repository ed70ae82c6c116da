/* A normalized key for all that a record holds. Two records have the same one just if they have the same values,
 * however those are quoted, and whatever the order of their columns or members. */
#ifndef OVCSORT_KEY_CONTENT_KEY_H
#define OVCSORT_KEY_CONTENT_KEY_H

#include "format/column_map.h"
#include "key/encoder.h"

/* Appends it for the record at hand, which the encoder has split into all its fields. The cells of a table are taken in
 * the order that the map gives. */
void content_key_append(struct encoder *encoder, struct column_map columns, struct encoded out);

#endif
