/* An order of records: its keys, and what decides where they are all equal. */
#ifndef OVCSORT_KEY_SPEC_ORDERING_H
#define OVCSORT_KEY_SPEC_ORDERING_H

#include "format/compose.h"
#include "key/type/key_type.h"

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

bool ordering_is_coarse(const struct ordering *ordering);

/* How many fields a record must be split into for the keys. */
size_t ordering_fields_needed(const struct ordering *ordering);

/* A key as a cell of a result. `fields` has split its record. The text is valid until that is next used. */
static inline enum cell_spelling key_cell_spelling(const struct key *key) {
  return key_is_one_field(key) ? SPELLED_AS_READ : SPELLED_AS_TEXT;
}

static inline struct cell key_as_cell(const struct key *key, struct fields *fields) {
  return (struct cell){key_is_one_field(key) ? fields_cell(fields, key->first_field) : key_text(key, fields),
                       key_cell_spelling(key)};
}

/* Adds the text of each key to a new record. For a row of names, a key that is part of a field has its whole name. */
void ordering_compose_keys(const struct ordering *ordering, struct composer *out, struct fields *fields,
                           bool are_names);

/* Whether a key takes this field whole, in a record of this width. */
bool ordering_takes_field(const struct ordering *ordering, size_t width, size_t field);

/* The fields that no key takes whole, as found for the last record. All zero at first; the caller frees `stretches`. */
struct other_fields {
  struct field_stretch *stretches;
  size_t count;
  size_t own_width; /* of that record, on which keys from the end depend */
};

/* Appends those among the first `width` fields. If `fields` is NULL, they are empty. */
void ordering_compose_others(const struct ordering *ordering, struct other_fields *others, struct composer *out,
                             struct fields *fields, size_t width);

#endif
