#include "key/type/calendar.h"

#include <langinfo.h>
#include <wchar.h>
#include <wctype.h>

static bool abbreviates_english(struct span word, const char *name) {
  if (word.size < 3 || word.size > strlen(name)) return false;
  for (size_t at = 0; at < word.size; at++)
    if (byte_to_lower(word.bytes[at]) != (uint8_t)name[at]) return false;
  return true;
}

static wint_t take_upper(struct span *text) {
  wchar_t character = text->bytes[0];
  size_t size = 1;
  if (text->bytes[0] >= 0x80) size = mbrtowc(&character, (const char *)text->bytes, text->size, &(mbstate_t){0});
  *text = span_after(*text, size <= text->size ? size : 1);
  return towupper((wint_t)character);
}

/* An abbreviation's full stop is not part of the word. */
static bool is_local_name(struct span word, nl_item item) {
  const char *const text = nl_langinfo(item);
  struct span name = span_first(span_of_string(text), strcspn(text, "."));
  while (word.size > 0 && name.size > 0)
    if (take_upper(&word) != take_upper(&name)) return false;
  return word.size == 0 && name.size == 0;
}

static int find_name(struct span word, const char *const *english, int count, const nl_item *lists, size_t list_count) {
  for (int i = 0; i < count; i++)
    if (abbreviates_english(word, english[i])) return i + 1;
  for (int i = 0; word.size > 0 && i < count; i++)
    for (size_t list = 0; list < list_count; list++)
      if (is_local_name(word, lists[list] + i)) return i + 1;
  return 0;
}

int calendar_find_month(struct span word) {
  static const char *const months[] = {"january", "february", "march",     "april",   "may",      "june",
                                       "july",    "august",   "september", "october", "november", "december"};
  /* In Slavic languages, a month that stands alone has another form than one in a date. */
  static const nl_item lists[] = {MON_1, ABMON_1,
#ifdef ALTMON_1
                                  ALTMON_1
#endif
  };
  return find_name(word, months, (int)COUNT_OF(months), lists, COUNT_OF(lists));
}

int calendar_find_weekday(struct span word) {
  static const char *const days[] = {"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"};
  static const nl_item lists[] = {DAY_1, ABDAY_1};
  return find_name(word, days, (int)COUNT_OF(days), lists, COUNT_OF(lists));
}

bool calendar_find_zone(struct span word, int *offset_seconds) {
  static const struct {
    const char *name;
    int hours;
  } zones[] = {{"Z", 0},     {"UT", 0},    {"UTC", 0},  {"GMT", 0},  {"EST", -5}, {"EDT", -4},  {"CST", -6},
               {"CDT", -5},  {"MST", -7},  {"MDT", -6}, {"PST", -8}, {"PDT", -7}, {"AKST", -9}, {"AKDT", -8},
               {"HST", -10}, {"WET", 0},   {"WEST", 1}, {"BST", 1},  {"CET", 1},  {"CEST", 2},  {"EET", 2},
               {"EEST", 3},  {"MSK", 3},   {"HKT", 8},  {"SGT", 8},  {"JST", 9},  {"KST", 9},   {"AEST", 10},
               {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}};
  for (size_t i = 0; i < COUNT_OF(zones); i++) {
    if (!span_equal_in_any_case(word, zones[i].name)) continue;
    *offset_seconds = zones[i].hours * HOUR;
    return true;
  }
  return false;
}
