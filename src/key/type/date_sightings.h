/* What the dates of one key show together, though each is valid alone: that they span a new year without saying so, or
 * that their zones differ but lie just outside the key. */
#ifndef OVCSORT_KEY_TYPE_DATE_SIGHTINGS_H
#define OVCSORT_KEY_TYPE_DATE_SIGHTINGS_H

#include "key/spec/key.h"
#include "key/type/calendar.h"

void date_sightings_note_month(const struct key *key, struct instant instant);

/* `text` is the key's text within its record. */
void date_sightings_note_zone(const struct key *key, struct span text);

/* A quick test before that call. */
static ALWAYS_INLINE bool date_sightings_may_have_zone(const struct key *key, struct span text) {
  return !key->is_cell && span_end(text)[0] == ' ' && (span_end(text)[1] == '+' || span_end(text)[1] == '-');
}

void date_sightings_warn(const struct key *key);

#endif
