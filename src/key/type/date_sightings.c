#include "key/type/date_sightings.h"

#include "base/report.h"
#include "key/type/digits.h"

/* The bits of a key's sightings. From FIRST_ZONE on, there is one for each half hour of offset. */
enum { JANUARY, DECEMBER, FIRST_ZONE, MOST_ZONE_HOURS = 14 };

/* It mostly only reads, so that the threads do not take the cache line from each other. */
static void note(const struct key *key, unsigned bit) {
  if (key->sightings && !(atomic_load_explicit(key->sightings, memory_order_relaxed) >> bit & 1))
    atomic_fetch_or(key->sightings, UINT64_C(1) << bit);
}

void date_sightings_note_month(const struct key *key, struct instant instant) {
  if (!instant.lacks_year) return;
  if (instant.seconds < calendar_day_number(DEFAULT_YEAR, 2, 1) * DAY) note(key, JANUARY);
  if (instant.seconds >= calendar_day_number(DEFAULT_YEAR, 12, 1) * DAY) note(key, DECEMBER);
}

void date_sightings_note_zone(const struct key *key, struct span text) {
  enum { LONGEST = sizeof "01:00]" - 1 };
  const struct span zone = {span_end(text) + 2, LONGEST};
  const struct span hours = digits_leading(span_first(zone, 2));
  const struct span minutes = digits_leading(span_after(zone, zone.bytes[2] == ':' ? 3 : 2));
  if (hours.size != 2 || minutes.size != 2 || *span_end(minutes) == '.' || key->flags & KEY_FILTERS) return;
  /* An amount can have a sign and four digits too. A zone follows a time that has none yet. */
  const uint64_t minute = digits_push(0, minutes);
  if (span_find(text, ':') == text.size || !byte_is_digit(span_end(text)[-1]) || span_find(text, '+') < text.size ||
      digits_push(0, hours) > MOST_ZONE_HOURS || (minute != 0 && minute != 30 && minute != 45))
    return;
  const unsigned half_hours = 2 * (unsigned)digits_push(0, hours) + (minute > 0);
  const unsigned of_utc = FIRST_ZONE + 2 * MOST_ZONE_HOURS + 1;
  note(key, zone.bytes[-1] == '-' ? of_utc - half_hours : of_utc + half_hours);
}

void date_sightings_warn(const struct key *key) {
  const uint64_t seen = *key->sightings;
  if (seen >> JANUARY & 1 && seen >> DECEMBER & 1)
    report_warning(
        "warning: the dates in field %lld have no years, and lie in both December and January; January was taken "
        "to come first (if they span a new year, sort each year apart)",
        field_number(key->first_field));
  if (__builtin_popcountll(seen >> FIRST_ZONE) > 1)
    report_warning("warning: the dates in field %lld are followed by zones that differ, which the key leaves out (give "
                   "-k%lld,%lld:date)",
                   field_number(key->first_field), field_number(key->first_field), field_number(key->last_field + 1));
}
