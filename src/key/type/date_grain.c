#include "key/type/date_grain.h"

#include <inttypes.h>
#include <time.h>

#include "key/type/calendar.h"
#include "key/type/digits.h"

enum { MOST_COUNT_DIGITS = 6, MONTHS_PER_YEAR = 12, TM_FIRST_YEAR = 1900, MONDAY_BEFORE_1970 = -3 * DAY };

/* A grain's unit is its place here. */
static const struct {
  const char *name;
  int64_t seconds; /* or 0 */
  int64_t months;
  int64_t origin;
} units[] = {{"s", 1, 0, 0},
             {"m", MINUTE, 0, 0},
             {"h", HOUR, 0, 0},
             {"d", DAY, 0, 0},
             {"w", INT64_C(7) * DAY, 0, MONDAY_BEFORE_1970},
             {"mo", 0, 1, 0},
             {"y", 0, MONTHS_PER_YEAR, 0}};

bool date_grain_read(struct span text, struct grain *grain) {
  const struct span digits = digits_leading(text);
  if (digits.size > MOST_COUNT_DIGITS) return false;
  *grain = (struct grain){true, digits.size > 0 ? digits_push(0, digits) : 1, 0};
  for (; grain->unit < COUNT_OF(units); grain->unit++)
    if (span_equal(span_after(text, digits.size), span_of_string(units[grain->unit].name))) return grain->count > 0;
  return false;
}

void date_grain_spell(struct buffer *out, struct grain grain) {
  buffer_print(out, "%" PRIu64 "%s", grain.count, units[grain.unit].name);
}

static int64_t round_down(int64_t value, int64_t step) {
  const int64_t rest = value % step;
  return value - rest - (rest < 0 ? step : 0);
}

static struct tm broken_down(int64_t seconds) {
  struct tm time = {0};
  (void)gmtime_r(&(time_t){(time_t)seconds}, &time); /* No year of a date is too large for it. */
  return time;
}

int64_t date_grain_start(struct grain grain, int64_t seconds) {
  const int64_t origin = units[grain.unit].origin;
  if (units[grain.unit].seconds > 0)
    return origin + round_down(seconds - origin, (int64_t)grain.count * units[grain.unit].seconds);
  const struct tm time = broken_down(seconds);
  const int64_t month = (int64_t)(time.tm_year + TM_FIRST_YEAR) * MONTHS_PER_YEAR + time.tm_mon;
  const int64_t first = round_down(month > 0 ? month : 0, (int64_t)grain.count * units[grain.unit].months);
  return calendar_day_number((int)(first / MONTHS_PER_YEAR), (int)(first % MONTHS_PER_YEAR) + 1, 1) * DAY;
}

void date_grain_spell_start(struct buffer *out, struct grain grain, int64_t seconds) {
  const struct tm time = broken_down(seconds);
  buffer_print(out, "%04d-%02d-%02d", time.tm_year + TM_FIRST_YEAR, time.tm_mon + 1, time.tm_mday);
  if ((int64_t)grain.count * units[grain.unit].seconds % DAY != 0)
    buffer_print(out, "T%02d:%02d:%02dZ", time.tm_hour, time.tm_min, time.tm_sec);
}
