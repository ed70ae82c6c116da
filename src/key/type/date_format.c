#include "key/type/date_format.h"

#include "key/type/cell_text.h"
#include "key/type/digits.h"

#include <ctype.h>
#include <langinfo.h>
#include <time.h>

enum part {
  PART_YEAR,
  PART_SHORT_YEAR,
  PART_CENTURY,
  PART_MONTH,
  PART_DAY,
  PART_YEAR_DAY,
  PART_ISO_WEEK,
  PART_SUNDAY_WEEK,
  PART_MONDAY_WEEK,
  PART_WEEKDAY,
  PART_HOUR,
  PART_HALF_DAY_HOUR,
  PART_AFTERNOON,
  PART_MINUTE,
  PART_SECOND,
  PART_FRACTION,
  PART_OFFSET,
  PART_EPOCH,
  PARTS
};

enum { WEEKS = 1 << PART_ISO_WEEK | 1 << PART_SUNDAY_WEEK | 1 << PART_MONDAY_WEEK };

struct directive {
  const char *letters;
  enum part part;
  int digits; /* of a plain number; 0 for anything else */
  int least;
  int most;
};

static const struct directive directives[] = {
    {"YG", PART_YEAR, 4, 0, 9999},        {"yg", PART_SHORT_YEAR, 2, 0, 99}, {"C", PART_CENTURY, 2, 0, 99},
    {"m", PART_MONTH, 2, 1, 12},          {"de", PART_DAY, 2, 1, 31},        {"j", PART_YEAR_DAY, 3, 1, 366},
    {"V", PART_ISO_WEEK, 2, 1, 53},       {"U", PART_SUNDAY_WEEK, 2, 0, 53}, {"W", PART_MONDAY_WEEK, 2, 0, 53},
    {"u", PART_WEEKDAY, 1, 1, 7},         {"w", PART_WEEKDAY, 1, 0, 6},      {"Hk", PART_HOUR, 2, 0, 23},
    {"Il", PART_HALF_DAY_HOUR, 2, 1, 12}, {"M", PART_MINUTE, 2, 0, 59},      {"S", PART_SECOND, 2, 0, 61},
    {"bBh", PART_MONTH, 0, 0, 0},         {"aA", PART_WEEKDAY, 0, 0, 0},     {"pP", PART_AFTERNOON, 0, 0, 0},
    {"fN", PART_FRACTION, 0, 0, 0},       {"zZ", PART_OFFSET, 0, 0, 0},      {"s", PART_EPOCH, 0, 0, 0}};

static const struct directive *find_directive(char letter) {
  for (size_t i = 0; letter && i < COUNT_OF(directives); i++)
    if (strchr(directives[i].letters, letter)) return &directives[i];
  return NULL;
}

/* The format that a directive is short for, or NULL. */
static const char *expansion_of(char letter) {
  switch (letter) {
  case 'F': return "%Y-%m-%d";
  case 'D': return "%m/%d/%y";
  case 'T': return "%H:%M:%S";
  case 'R': return "%H:%M";
  case 'r': return *nl_langinfo(T_FMT_AMPM) ? nl_langinfo(T_FMT_AMPM) : "%I:%M:%S %p";
  case 'c': return nl_langinfo(D_T_FMT);
  case 'x': return nl_langinfo(D_FMT);
  case 'X': return nl_langinfo(T_FMT);
  case 'n':
  case 't': return " ";
  default: return NULL;
  }
}

/* Goes through a format with its abbreviations expanded. */
struct walk {
  const char *rest[4];
  size_t depth;
};

/* Returns the next literal byte, or minus the letter of the next directive, or 0 at the end. */
static int next_step(struct walk *walk) {
  for (;;) {
    const char **const at = &walk->rest[walk->depth];
    if (!**at) {
      if (walk->depth == 0) return 0;
      walk->depth--;
      continue;
    }
    if (**at != '%') return (uint8_t) * (*at)++;
    *at += 1 + strspn(*at + 1, "_-^#:0123456789EO");
    const char letter = **at;
    if (!letter) return -'%';
    ++*at;
    if (letter == '%') return '%';
    if (!expansion_of(letter) || walk->depth + 1 == COUNT_OF(walk->rest)) return -(uint8_t)letter;
    walk->rest[++walk->depth] = expansion_of(letter);
  }
}

const char *date_format_check(const char *format) {
  unsigned parts = 0;
  struct walk walk = {{format}, 0};
  for (int step; (step = next_step(&walk)) != 0;) {
    if (step > 0) continue;
    if (!find_directive((char)-step)) return "it has a directive that strptime(3) does not know";
    parts |= 1U << find_directive((char)-step)->part;
  }
  const bool has_day = parts & (1 << PART_DAY | 1 << PART_YEAR_DAY | 1 << PART_EPOCH);
  if (parts == 0) return "it has no directive";
  if (parts & 1 << PART_AFTERNOON && !(parts & (1 << PART_HALF_DAY_HOUR | 1 << PART_HOUR)))
    return "%p needs an hour, %I";
  if (!has_day && parts & 1 << PART_MONTH && parts & (WEEKS | 1 << PART_WEEKDAY))
    return "a week or a weekday cannot be placed within a month that has no day";
  if (!has_day && !(parts & WEEKS) && parts & 1 << PART_WEEKDAY && parts & (1 << PART_YEAR | 1 << PART_SHORT_YEAR))
    return "a weekday cannot be placed within a year that has no week";
  if (parts & 1 << PART_DAY && !(parts & 1 << PART_MONTH) && parts & WEEKS)
    return "a day of the month cannot be placed within a week";
  return NULL;
}

struct reading {
  const char *at; /* ends with NUL */
  unsigned parts;
  bool is_before_epoch;
  int64_t values[PARTS];
};

static void skip_spaces(struct reading *reading) {
  while (isspace((unsigned char)*reading->at)) reading->at++;
}

/* It stops before a digit that must make the number too large, as strptime does. */
static bool take_number(struct reading *reading, const struct directive *directive, int64_t *value) {
  skip_spaces(reading);
  const char *const start = reading->at;
  for (*value = 0; reading->at - start < directive->digits && byte_is_digit((uint8_t)*reading->at) &&
                   *value * 10 <= directive->most;)
    *value = 10 * *value + (*reading->at++ - '0');
  return reading->at > start && *value >= directive->least && *value <= directive->most;
}

static struct span take_letters(struct reading *reading) {
  const char *const start = reading->at;
  while (byte_is_letter((uint8_t)*reading->at) || (uint8_t)*reading->at >= 0x80) reading->at++;
  return (struct span){(const uint8_t *)start, (size_t)(reading->at - start)};
}

/* The locale's names may hold digits or stops, so strptime has the first try. */
static bool take_name(struct reading *reading, bool is_month, int64_t *value) {
  struct tm time = {0};
  const char *const end = strptime(reading->at, is_month ? "%b" : "%a", &time);
  if (end && !byte_is_letter((uint8_t)*end)) {
    reading->at = end;
    *value = is_month ? time.tm_mon + 1 : time.tm_wday;
    return true;
  }
  const int found = (is_month ? calendar_find_month : calendar_find_weekday)(take_letters(reading));
  *value = found - !is_month;
  return found > 0;
}

static bool take_half_day(struct reading *reading, int64_t *value) {
  const char *const words[] = {"AM", "PM", "a.m.", "p.m.", nl_langinfo(AM_STR), nl_langinfo(PM_STR)};
  for (size_t i = 0; i < COUNT_OF(words); i++) {
    if (!*words[i] || !span_equal_in_any_case(span_first(span_of_string(reading->at), strlen(words[i])), words[i]))
      continue;
    reading->at += strlen(words[i]);
    *value = (int64_t)(i % 2);
    return true;
  }
  return false;
}

static bool take_fraction(struct reading *reading, int64_t *nanoseconds) {
  const struct span digits = digits_leading(span_of_string(reading->at));
  *nanoseconds = 0;
  for (size_t at = 0; at < NANOSECOND_DIGITS; at++)
    *nanoseconds = 10 * *nanoseconds + (at < digits.size ? digits.bytes[at] - '0' : 0);
  reading->at += digits.size;
  return digits.size > 0;
}

static bool take_offset(struct reading *reading, int64_t *seconds) {
  static const struct directive sixtieths = {.digits = 2, .most = 99};
  skip_spaces(reading);
  if (*reading->at != '+' && *reading->at != '-') {
    int offset = 0;
    const bool is_known = calendar_find_zone(take_letters(reading), &offset);
    /* A name beside an offset adds nothing to it. */
    if (reading->parts & 1 << PART_OFFSET) return true;
    *seconds = offset;
    return is_known;
  }
  const int sign = *reading->at++ == '-' ? -1 : 1;
  int64_t hours;
  int64_t minutes = 0;
  if (!take_number(reading, &sixtieths, &hours)) return false;
  reading->at += *reading->at == ':' && byte_is_digit((uint8_t)reading->at[1]);
  if (byte_is_digit((uint8_t)*reading->at)) (void)take_number(reading, &sixtieths, &minutes);
  *seconds = sign * (hours * HOUR + minutes * MINUTE);
  return minutes < 60;
}

static bool take_epoch(struct reading *reading, int64_t *seconds) {
  enum { MOST_DIGITS = 12 };
  const bool negative = *reading->at == '-';
  const struct span digits = digits_leading(span_of_string(reading->at += negative));
  *seconds = 0;
  for (size_t at = 0; at < size_min(digits.size, MOST_DIGITS); at++)
    *seconds = 10 * *seconds + (digits.bytes[at] - '0');
  if (negative) *seconds = -*seconds;
  reading->is_before_epoch = negative;
  reading->at += digits.size;
  return digits.size > 0 && digits.size <= MOST_DIGITS;
}

static bool take_part(struct reading *reading, const struct directive *directive) {
  int64_t *const value = &reading->values[directive->part];
  if (directive->digits > 0) return take_number(reading, directive, value);
  switch (directive->part) {
  case PART_AFTERNOON: return take_half_day(reading, value);
  case PART_FRACTION: return take_fraction(reading, value);
  case PART_OFFSET: return take_offset(reading, value);
  case PART_EPOCH: return take_epoch(reading, value);
  default: return take_name(reading, directive->part == PART_MONTH, value);
  }
}

static bool has(const struct reading *reading, enum part part) { return reading->parts >> part & 1; }

static int part_or(const struct reading *reading, enum part part, int otherwise) {
  return has(reading, part) ? (int)reading->values[part] : otherwise;
}

static int find_year(const struct reading *reading) {
  if (has(reading, PART_YEAR)) return (int)reading->values[PART_YEAR];
  if (has(reading, PART_CENTURY)) return 100 * part_or(reading, PART_CENTURY, 0) + part_or(reading, PART_SHORT_YEAR, 0);
  return has(reading, PART_SHORT_YEAR) ? calendar_full_year(part_or(reading, PART_SHORT_YEAR, 0)) : DEFAULT_YEAR;
}

/* Week 1 starts on the year's first Monday or Sunday. A week without a day stands for its first day within the year. */
static int64_t find_day_in_week(const struct reading *reading, int year, bool from_sunday) {
  const int64_t new_year = calendar_day_number(year, 1, 1);
  const int first_weekday = from_sunday ? 6 : 0;
  const int week = part_or(reading, from_sunday ? PART_SUNDAY_WEEK : PART_MONDAY_WEEK, 0);
  const int64_t start = new_year + (first_weekday + 7 - calendar_weekday(new_year)) % 7 + 7 * (int64_t)(week - 1);
  if (has(reading, PART_WEEKDAY)) return start + (part_or(reading, PART_WEEKDAY, 0) + 13 - first_weekday) % 7;
  return start < new_year ? new_year : start;
}

static bool find_day(const struct reading *reading, int64_t *days) {
  const int year = find_year(reading);
  const int month = part_or(reading, PART_MONTH, 1);
  const int day = part_or(reading, PART_DAY, 1);
  const int weekday = (part_or(reading, PART_WEEKDAY, 1) + 6) % 7;
  if (has(reading, PART_YEAR_DAY) && !(has(reading, PART_DAY) && has(reading, PART_MONTH))) {
    *days = calendar_day_number(year, 1, part_or(reading, PART_YEAR_DAY, 1));
    return reading->values[PART_YEAR_DAY] <= 365 + calendar_is_leap(year);
  }
  if (has(reading, PART_DAY) || has(reading, PART_MONTH) || !(reading->parts & (WEEKS | 1 << PART_WEEKDAY)))
    *days = calendar_day_number(year, month, day);
  else if (has(reading, PART_SUNDAY_WEEK) || has(reading, PART_MONDAY_WEEK))
    *days = find_day_in_week(reading, year, has(reading, PART_SUNDAY_WEEK));
  else
    *days = calendar_iso_week(year, part_or(reading, PART_ISO_WEEK, 1)) + weekday;
  return calendar_has_day(year, month, day);
}

enum cell_result date_format_read(struct span text, const char *format, struct buffer *scratch,
                                  struct instant *instant) {
  text = cell_trim(text);
  if (text.size == 0) return CELL_EMPTY;
  buffer_assign(scratch, text);
  struct reading reading = {.at = buffer_string(scratch)};
  struct walk walk = {{format}, 0};
  for (int step; (step = next_step(&walk)) != 0;) {
    const struct directive *const directive = step < 0 ? find_directive((char)-step) : NULL;
    if (step > 0 && isspace(step))
      skip_spaces(&reading);
    else if (step > 0 ? (uint8_t)*reading.at++ != step : !directive || !take_part(&reading, directive))
      return CELL_OTHER;
    if (directive) reading.parts |= 1U << directive->part;
  }
  int64_t days;
  if ((const uint8_t *)reading.at != scratch->bytes + text.size || !find_day(&reading, &days)) return CELL_OTHER;
  const int64_t *const values = reading.values;
  const int64_t hour = values[PART_HOUR] + values[PART_HALF_DAY_HOUR] % 12;
  const int64_t seconds = days * DAY + (hour + (hour < 12 ? 12 * values[PART_AFTERNOON] : 0)) * HOUR +
                          values[PART_MINUTE] * MINUTE + values[PART_SECOND] - values[PART_OFFSET];
  const bool has_year = has(&reading, PART_YEAR) || has(&reading, PART_SHORT_YEAR) || has(&reading, PART_EPOCH);
  *instant = (struct instant){has(&reading, PART_EPOCH) ? values[PART_EPOCH] : seconds, (uint32_t)values[PART_FRACTION],
                              .lacks_year = !has_year && has(&reading, PART_MONTH) && has(&reading, PART_MINUTE)};
  if (reading.is_before_epoch && instant->nanoseconds > 0) { /* The minus is the fraction's too. */
    instant->seconds--;
    instant->nanoseconds = NANOSECONDS_PER_SECOND - instant->nanoseconds;
  }
  return CELL_VALUE;
}
