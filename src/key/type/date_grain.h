/* The steps of coarse dates: some seconds, minutes, hours, days, weeks from Monday, months or years, in UTC. They are
 * counted from the start of 1970, but months and years from the year 0. */
#ifndef OVCSORT_KEY_TYPE_DATE_GRAIN_H
#define OVCSORT_KEY_TYPE_DATE_GRAIN_H

#include "key/spec/key.h"

bool date_grain_read(struct span text, struct grain *grain);
void date_grain_spell(struct buffer *out, struct grain grain);

/* The start of the step that a time falls in. Both are seconds since 1970. */
int64_t date_grain_start(struct grain grain, int64_t seconds);

/* As ISO 8601, and without a time if the steps are whole days. */
void date_grain_spell_start(struct buffer *out, struct grain grain, int64_t seconds);

#endif
