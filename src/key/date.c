/* A text is first taken apart into a time, a zone, a month name and up to three numbers, in whatever order they come.
 * What the numbers mean then follows from their lengths and from where the name stood. */
#include "key/date.h"

#include "key/digits.h"

#include <langinfo.h>
#include <strings.h>
#include <time.h>

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR, NANOSECOND_DIGITS = 9, MOST_NUMBERS = 3 };

/* Two-digit years from this one on are in the 1900s, as for strptime. */
enum { CENTURY_PIVOT = 69 };

struct number {
  int value;
  size_t digits;
};

struct pieces {
  struct number numbers[MOST_NUMBERS];
  size_t count;
  int month; /* from a name, or 0 */
  bool has_week;
  bool has_time;
  bool has_offset;
  int hour;
  int seconds; /* into the hour, less the zone's offset */
  uint32_t nanoseconds;
};

static int peek(struct span text, size_t at) { return at < text.size ? text.bytes[at] : -1; }
static bool has_digit_at(struct span text, size_t at) { return at < text.size && byte_is_digit(text.bytes[at]); }
static bool is_letter(int byte) { return byte >= 0x80 || ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'); }

/* Takes at most `most` digits, which is no more than nine. */
static struct number take_number(struct span *text, size_t most) {
  struct number number = {0};
  for (; number.digits < most && has_digit_at(*text, 0); number.digits++, *text = span_after(*text, 1))
    number.value = 10 * number.value + (text->bytes[0] - '0');
  return number;
}

/* Takes two more digits of a time, after a colon if `extended`. Returns 0 if there are none. */
static int take_sixtieths(struct span *text, bool extended) {
  if ((extended && peek(*text, 0) != ':') || !has_digit_at(*text, extended) || !has_digit_at(*text, extended + 1U))
    return 0;
  *text = span_after(*text, extended);
  return take_number(text, 2).value;
}

static bool take_time(struct span *text, struct pieces *pieces) {
  if (pieces->has_time) return false;
  pieces->has_time = true;
  pieces->hour = take_number(text, 2).value;
  const bool extended = peek(*text, 0) == ':';
  const int minutes = take_sixtieths(text, extended);
  const int seconds = take_sixtieths(text, extended);
  pieces->seconds += minutes * MINUTE + seconds;
  if ((peek(*text, 0) == '.' || peek(*text, 0) == ',') && has_digit_at(*text, 1)) {
    *text = span_after(*text, 1);
    const struct number fraction = take_number(text, NANOSECOND_DIGITS);
    pieces->nanoseconds = (uint32_t)fraction.value * (uint32_t)digits_power_of_ten(NANOSECOND_DIGITS - fraction.digits);
    *text = span_after(*text, digits_leading(*text).size);
  }
  return !has_digit_at(*text, 0) && minutes < 60 && seconds <= 60 &&
         (pieces->hour < 24 || (pieces->hour == 24 && minutes + seconds == 0));
}

static bool take_offset(struct span *text, struct pieces *pieces) {
  const int sign = text->bytes[0] == '-' ? -1 : 1;
  *text = span_after(*text, 1);
  const int hours = take_number(text, digits_leading(*text).size == 3 ? 1 : 2).value;
  const int minutes = take_sixtieths(text, peek(*text, 0) == ':');
  pieces->seconds -= sign * (hours * HOUR + minutes * MINUTE);
  pieces->has_offset = true;
  return hours < 24 && minutes < 60 && !has_digit_at(*text, 0);
}

/* Whether the word is the name or, if it has at least `least` bytes, its start. */
static bool abbreviates(struct span word, const char *name, size_t least) {
  return word.size >= size_min(least, strlen(name)) && word.size <= strlen(name) &&
         strncasecmp((const char *)word.bytes, name, word.size) == 0;
}

static bool is_word(struct span word, const char *name) { return abbreviates(word, name, SIZE_MAX); }

/* The place, from 1, of the word among English names or else among the locale's; 0 if it is not there. */
static int find_name(struct span word, const char *const *english, int count, nl_item first, nl_item first_short) {
  for (int i = 0; i < count; i++)
    if (abbreviates(word, english[i], 3)) return i + 1;
  for (int i = 0; i < count; i++)
    if (is_word(word, nl_langinfo(first + i)) ||
        abbreviates(word, nl_langinfo(first_short + i), strcspn(nl_langinfo(first_short + i), ".")))
      return i + 1;
  return 0;
}

static bool read_zone_name(struct span word, struct pieces *pieces) {
  static const struct {
    const char *name;
    int hours;
  } zones[] = {{"Z", 0},    {"UT", 0},   {"UTC", 0},  {"GMT", 0},  {"EST", -5}, {"EDT", -4},
               {"CST", -6}, {"CDT", -5}, {"MST", -7}, {"MDT", -6}, {"PST", -8}, {"PDT", -7},
               {"BST", 1},  {"CET", 1},  {"CEST", 2}, {"EET", 2},  {"EEST", 3}, {"JST", 9}};
  for (size_t i = 0; i < COUNT_OF(zones); i++) {
    if (!is_word(word, zones[i].name)) continue;
    if (!pieces->has_offset) pieces->seconds -= zones[i].hours * HOUR;
    pieces->has_offset |= zones[i].hours != 0;
    return true;
  }
  return false;
}

static bool read_half_day(bool afternoon, struct pieces *pieces) {
  if (!pieces->has_time && pieces->count > 0) {
    pieces->has_time = true;
    pieces->hour = pieces->numbers[--pieces->count].value;
  }
  if (pieces->hour < 1 || pieces->hour > 12) return false;
  pieces->hour = pieces->hour % 12 + (afternoon ? 12 : 0);
  return true;
}

static bool take_word(struct span *text, struct pieces *pieces) {
  static const char *const months[] = {"january", "february", "march",     "april",   "may",      "june",
                                       "july",    "august",   "september", "october", "november", "december"};
  static const char *const days[] = {"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"};
  static const char *const fillers[] = {"st", "nd", "rd", "th", "of", "at", "de"};
  size_t size = 0;
  while (is_letter(peek(*text, size))) size++;
  const struct span word = span_first(*text, size);
  *text = span_after(*text, size);
  if (is_word(word, "T") && has_digit_at(*text, 0)) return take_time(text, pieces);
  if (is_word(word, "W") && pieces->count == 1) return pieces->has_week = true;
  if (is_word(word, "AM") || is_word(word, "PM")) return read_half_day(is_word(word, "PM"), pieces);
  if (pieces->has_time && read_zone_name(word, pieces)) return true;
  if (!pieces->month && (pieces->month = find_name(word, months, (int)COUNT_OF(months), MON_1, ABMON_1))) return true;
  for (size_t i = 0; i < COUNT_OF(fillers); i++)
    if (is_word(word, fillers[i])) return true;
  return find_name(word, days, (int)COUNT_OF(days), DAY_1, ABDAY_1) != 0;
}

static bool take_numeric(struct span *text, struct pieces *pieces) {
  const size_t digits = digits_leading(*text).size;
  if ((digits <= 2 && peek(*text, digits) == ':') ||
      (digits <= 2 && pieces->count + (pieces->month != 0) == MOST_NUMBERS))
    return take_time(text, pieces);
  if (pieces->count == MOST_NUMBERS || digits > 8) return false;
  if (pieces->count == 0 && digits >= 7) { /* ISO 8601's basic format */
    pieces->numbers[pieces->count++] = take_number(text, 4);
    if (digits == 8) pieces->numbers[pieces->count++] = take_number(text, 2);
  } else if (pieces->has_week && pieces->count == 1 && digits == 3) {
    pieces->numbers[pieces->count++] = take_number(text, 2);
  }
  pieces->numbers[pieces->count++] = take_number(text, 8);
  return true;
}

static bool take_apart(struct span text, struct pieces *pieces) {
  *pieces = (struct pieces){0};
  for (bool valid = true; text.size > 0;) {
    const uint8_t byte = text.bytes[0];
    const size_t space = text.size - cell_trim(text).size;
    if (byte_is_digit(byte))
      valid = take_numeric(&text, pieces);
    else if ((byte == '+' || byte == '-') && pieces->has_time && !pieces->has_offset && has_digit_at(text, 1) &&
             (byte == '+' || pieces->count != 1 || pieces->month))
      valid = take_offset(&text, pieces);
    else if (space > 0 || (byte != '\0' && strchr("-/.,:()'", byte)))
      text = span_after(text, size_max(space, 1));
    else
      valid = is_letter(byte) && take_word(&text, pieces);
    if (!valid) return false;
  }
  return true;
}

static bool is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

/* Days since 1970 began. The year is not negative; the calendar repeats after 400 years. */
static int64_t day_number(int year, int month, int day) {
  static const int days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  enum { DAYS_TO_1970 = 719162 + 146097 };
  const int64_t past = year + 399;
  return 365 * past + past / 4 - past / 100 + past / 400 + days_before[month - 1] + (month > 2 && is_leap(year)) + day -
         1 - DAYS_TO_1970;
}

static bool find_day(struct number year, int month, int day, int64_t *days) {
  static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (year.digits == 2) year.value += year.value < CENTURY_PIVOT ? 2000 : 1900;
  if ((year.digits != 2 && year.digits != 4) || month < 1 || month > 12 || day < 1 ||
      day > lengths[month - 1] + (month == 2 && is_leap(year.value)))
    return false;
  *days = day_number(year.value, month, day);
  return true;
}

/* Week 1 is the one with January 4th in it. 1970 began on a Thursday. */
static bool find_day_of_week(int year, int week, int weekday, int64_t *days) {
  const int64_t fourth = day_number(year, 1, 4);
  *days = fourth - ((fourth + 3) % 7 + 7) % 7 + 7 * (int64_t)(week - 1) + weekday - 1;
  return week >= 1 && week <= 53 && weekday >= 1 && weekday <= 7;
}

static bool find_named_day(const struct pieces *pieces, int64_t *days) {
  const struct number *const numbers = pieces->numbers;
  if (pieces->count == 1) return numbers[0].digits == 4 && find_day(numbers[0], pieces->month, 1, days);
  const bool year_first = numbers[0].digits == 4;
  return pieces->count == 2 && find_day(numbers[!year_first], pieces->month, numbers[year_first].value, days);
}

static bool find_year_first_day(const struct pieces *pieces, int64_t *days) {
  const struct number *const numbers = pieces->numbers;
  const int last = pieces->count == 3 ? numbers[2].value : 1;
  if (pieces->has_week) return pieces->count > 1 && find_day_of_week(numbers[0].value, numbers[1].value, last, days);
  if (pieces->count == 2 && numbers[1].digits == 3) {
    *days = day_number(numbers[0].value, 1, numbers[1].value);
    return numbers[1].value >= 1 && numbers[1].value <= 365 + is_leap(numbers[0].value);
  }
  return find_day(numbers[0], pieces->count > 1 ? numbers[1].value : 1, last, days);
}

/* Returns false if the pieces make no date in this order. */
static bool assemble(const struct pieces *pieces, enum day_order order, struct instant *instant) {
  const struct number *const numbers = pieces->numbers;
  const bool day_first = order == DAY_FIRST;
  int64_t days = 0;
  bool valid = false;
  if (pieces->month)
    valid = find_named_day(pieces, &days);
  else if (numbers[0].digits == 4)
    valid = find_year_first_day(pieces, &days);
  else if (pieces->count == 2)
    valid = numbers[1].digits == 4 && find_day(numbers[1], numbers[0].value, 1, &days);
  else if (pieces->count == 3)
    valid = find_day(numbers[2], numbers[day_first].value, numbers[!day_first].value, &days);
  *instant = (struct instant){days * DAY + (int64_t)pieces->hour * HOUR + pieces->seconds, pieces->nanoseconds};
  return valid;
}

enum cell_result date_read(struct span text, enum day_order order, struct instant *instant) {
  text = cell_trim(text);
  if (text.size == 0) return CELL_EMPTY;
  struct pieces pieces;
  if (!take_apart(text, &pieces)) return CELL_OTHER;
  const bool valid = assemble(&pieces, order == MONTH_FIRST ? MONTH_FIRST : DAY_FIRST, instant);
  if (valid && order != DAY_ORDER_UNKNOWN) return CELL_VALUE;
  struct instant other;
  if (!assemble(&pieces, order == MONTH_FIRST ? DAY_FIRST : MONTH_FIRST, &other))
    return valid ? CELL_VALUE : CELL_OTHER;
  if (order != DAY_ORDER_UNKNOWN) return CELL_CONTRADICTS;
  if (valid && other.seconds != instant->seconds) return CELL_AMBIGUOUS;
  *instant = other;
  return CELL_VALUE;
}

enum day_order date_evidence(struct span text) {
  struct instant instant;
  if (date_read(text, DAY_FIRST, &instant) == CELL_CONTRADICTS) return MONTH_FIRST;
  return date_read(text, MONTH_FIRST, &instant) == CELL_CONTRADICTS ? DAY_FIRST : DAY_ORDER_UNKNOWN;
}

enum cell_result date_read_formatted(struct span text, const char *format, struct buffer *scratch,
                                     struct instant *instant) {
  text = cell_trim(text);
  if (text.size == 0) return CELL_EMPTY;
  buffer_assign(scratch, text);
  const char *const string = buffer_string(scratch);
  struct tm time = {.tm_year = 100, .tm_mday = 1}; /* A leap year, for formats without one. */
  int64_t days;
  if (strptime(string, format, &time) != string + text.size || time.tm_year < -1900 || time.tm_year > 9999 - 1900 ||
      !find_day((struct number){time.tm_year + 1900, 4}, time.tm_mon + 1, time.tm_mday, &days))
    return CELL_OTHER;
  *instant = (struct instant){.seconds = days * DAY + (int64_t)time.tm_hour * HOUR + (int64_t)time.tm_min * MINUTE +
                                         time.tm_sec - time.tm_gmtoff};
  return CELL_VALUE;
}
