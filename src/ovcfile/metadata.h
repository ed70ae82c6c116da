/* What a .ovc file says about itself: its record format, its header and its order. */
#ifndef OVCSORT_OVCFILE_METADATA_H
#define OVCSORT_OVCFILE_METADATA_H

#include "format/header.h"
#include "key/spec/ordering.h"

/* The notation that was resolved for a column. */
struct column_notation {
  size_t field;
  struct notation notation;
};

struct metadata {
  struct header header;
  struct ordering ordering; /* without `locale` and `ranks` */
  bool is_unique;           /* no two records have equal keys */
  const char *locale_rules; /* see metadata_locale_rules */
  struct column_notation *notations;
  size_t notation_count;
  bool is_outdated; /* once read: it was ordered by a reading of its keys that has been corrected since */
};

/* Returns the lowest format version that can express it. */
uint32_t metadata_write(const struct metadata *metadata, struct buffer *out);

/* Returns NULL if the bytes are no description. */
struct metadata *metadata_read(struct span bytes, uint32_t version);

/* Only for one that was read. */
void metadata_destroy(struct metadata *metadata);

/* Names those parts of the current locale on which the order depends. The caller frees it. */
char *metadata_locale_rules(const struct ordering *ordering);

#endif
