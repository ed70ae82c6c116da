/* An order of records: its keys, and what decides where they are all equal. */
#ifndef OVCSORT_KEY_ORDERING_H
#define OVCSORT_KEY_ORDERING_H

#include "key/key_type.h"

struct ordering {
  struct key *keys;
  size_t key_count;
  bool compares_lines; /* the last resort: where the keys are equal, the whole records decide */
  bool reverses_lines;
  struct key_environment environment;

  /* These two bear on speed alone: */
  bool ties_are_rare;            /* so that the last resort needs no collation weights */
  struct collation_ranks *ranks; /* optional, if ordering_has_collated_keys */
};

/* Whether a key is text in a locale with collation rules. */
bool ordering_has_collated_keys(const struct ordering *ordering);

/* Whether normalized keys come with ties (see ties.h). */
static inline bool ordering_collates(const struct ordering *ordering) {
  return ordering_has_collated_keys(ordering) || (ordering->compares_lines && ordering->environment.locale->collation);
}

/* Whether a key is a range of the record's own bytes, as text. */
bool ordering_key_is_plain(const struct ordering *ordering, size_t number);

/* Whether any key has one of these flags; has one of these traits; can fail. */
bool ordering_has_flag(const struct ordering *ordering, unsigned flags);
bool ordering_has_trait(const struct ordering *ordering, unsigned traits);
bool ordering_can_fail(const struct ordering *ordering);

/* How many fields a record must be split into for the keys. */
size_t ordering_fields_needed(const struct ordering *ordering);

/* Appends the text of each key to a new record (see compose.h). `fields` has split the old one. */
void ordering_compose_keys(const struct ordering *ordering, struct buffer *out, const struct dialect *dialect,
                           struct fields *fields);

/* The same for a row of names: a key that is part of one field has that field's whole name. */
void ordering_compose_names(const struct ordering *ordering, struct buffer *out, const struct dialect *dialect,
                            struct fields *names);

/* Whether a key takes this field whole. */
bool ordering_takes_field(const struct ordering *ordering, size_t field);

/* Appends those of the first `width` fields that no key takes whole. If `fields` is NULL, they are empty. */
void ordering_compose_others(const struct ordering *ordering, struct buffer *out, const struct dialect *dialect,
                             struct fields *fields, size_t width);

#endif
