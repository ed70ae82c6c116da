/* The Gregorian calendar, and the names of months, days and zones. Days are counted from the start of 1970. */
#ifndef OVCSORT_KEY_TYPE_CALENDAR_H
#define OVCSORT_KEY_TYPE_CALENDAR_H

#include "base/buffer.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, NANOSECOND_DIGITS = 9, NANOSECONDS_PER_SECOND = 1000000000 };

/* For dates without a year. It is a leap year. */
enum { DEFAULT_YEAR = 2000 };

struct instant {
  int64_t seconds;
  uint32_t nanoseconds;
  bool lacks_year; /* and so is in DEFAULT_YEAR */
};

static inline bool calendar_is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

/* Two digits stand for a year from 1969 to 2068, as for strptime. */
static inline int calendar_full_year(int year) { return year + (year < 69 ? 2000 : 1900); }

/* The year is not negative. The day may lie outside the month. */
static inline int64_t calendar_day_number(int year, int month, int day) {
  static const int days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  enum { DAYS_TO_1970 = 719162 + 146097 }; /* The calendar repeats after 400 years. */
  const uint32_t past = (uint32_t)year + 399;
  return (int64_t)(365 * past + past / 4 - past / 100 + past / 400) + days_before[month - 1] +
         (month > 2 && calendar_is_leap(year)) + day - 1 - DAYS_TO_1970;
}

static inline bool calendar_has_day(int year, int month, int day) {
  static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  return month >= 1 && month <= 12 && day >= 1 &&
         (day <= lengths[month - 1] || (month == 2 && day == 29 && calendar_is_leap(year)));
}

/* From 0 for Monday. */
static inline int calendar_weekday(int64_t day) { return (int)(((day + 3) % 7 + 7) % 7); }

/* The Monday of a week as ISO 8601 counts them: week 1 has January 4th in it. */
static inline int64_t calendar_iso_week(int year, int week) {
  const int64_t fourth = calendar_day_number(year, 1, 4);
  return fourth - calendar_weekday(fourth) + 7 * (int64_t)(week - 1);
}

/* These take English names and the locale's, whole or abbreviated, in any case. They return the month, or the day from
 * 1 for Sunday; or 0. */
int calendar_find_month(struct span word);
int calendar_find_weekday(struct span word);

/* Returns false unless the word is a zone's abbreviation that has only one usual meaning. */
bool calendar_find_zone(struct span word, int *offset_seconds);

#endif
