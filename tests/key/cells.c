/* Numbers and dates as spreadsheets write them. */
#include "../core/check.h"
#include "agg/decimal.h"
#include "key/type/cell_number.h"
#include "key/type/date.h"

#include <stdio.h>

/* The cell's value as plain text, or the first letter of why it has none. */
static bool number_reads_as(const char *cell, uint8_t mark, const char *expected) {
  struct buffer text = {0};
  struct buffer value = {0};
  struct buffer printed = {0};
  buffer_assign(&text, span_of_string(cell));
  struct cell_number number;
  const enum cell_result result =
      cell_number_read(buffer_span(&text), &(struct notation){.decimal_mark = mark}, &number);
  if (result == CELL_VALUE) {
    decimal_append(&value, &number);
    decimal_print(&printed, buffer_span(&value), '.');
  } else {
    static const char *const words[] = {[CELL_EMPTY] = "empty",
                                        [CELL_OTHER] = "other",
                                        [CELL_OUT_OF_RANGE] = "out of range",
                                        [CELL_CONTRADICTS] = "contradicts"};
    buffer_print(&printed, "%s", words[result]);
  }
  const bool agrees = strcmp(buffer_string(&printed), expected) == 0;
  if (!agrees) printf("# '%s' reads as %s\n", cell, buffer_string(&printed));
  buffer_release(&text);
  buffer_release(&value);
  buffer_release(&printed);
  return agrees;
}

void test_cell_numbers_have_their_values(void) {
  static const char *const with_point[][2] = {{" +12 ", "12"},
                                              {"1,234.50", "1234.50"},
                                              {"1.5E3", "1500"},
                                              {"2e-3", "0.002"},
                                              {"$1,000", "1000"},
                                              {"-$5", "-5"},
                                              {"$-5", "-5"},
                                              {"($7.25)", "-7.25"},
                                              {"(7)", "-7"},
                                              {"7-", "-7"},
                                              {"12.5%", "0.125"},
                                              {"€ 3", "3"},
                                              {"3 EUR", "3"},
                                              {"₹1,00,000", "100000"},
                                              {"1'000.5", "1000.5"},
                                              {"1\u202f000", "1000"},
                                              {"\u22124", "-4"},
                                              {".5", "0.5"},
                                              {"5.", "5"},
                                              {"007", "7"},
                                              {"\u00a0", "empty"},
                                              {"", "empty"},
                                              {"n/a", "other"},
                                              {"12 apples", "other"},
                                              {"(7", "other"},
                                              {"--1", "other"},
                                              {"-", "other"},
                                              {"1.2.2020", "other"},
                                              {"1e99999", "out of range"},
                                              {"1,5", "contradicts"},
                                              {"0,123", "contradicts"},
                                              {"1.234,5", "contradicts"},
                                              {"123456789012345678901234567890.5", "123456789012345678901234567890.5"}};
  static const char *const with_comma[][2] = {{"1.234,50 €", "1234.50"}, {"1,234", "1.234"}, {"1.234", "1234"},
                                              {"1 234,5", "1234.5"},     {"1,5e2", "150"},   {"1.5", "contradicts"}};
  for (size_t i = 0; i < COUNT_OF(with_point); i++) CHECK(number_reads_as(with_point[i][0], '.', with_point[i][1]));
  for (size_t i = 0; i < COUNT_OF(with_comma); i++) CHECK(number_reads_as(with_comma[i][0], ',', with_comma[i][1]));
}

static bool date_reads_as(const char *cell, enum day_order order, enum cell_result expected, int64_t seconds) {
  struct instant instant = {0};
  const enum cell_result result = date_read(span_of_string(cell), order, &instant);
  const bool agrees = result == expected && (result != CELL_VALUE || instant.seconds == seconds);
  if (!agrees) printf("# '%s' gives result %d and %lld s\n", cell, (int)result, (long long)instant.seconds);
  return agrees;
}

void test_dates_have_their_values(void) {
  const int64_t day = 1709596800;     /* 2024-03-05 */
  const int64_t moment = day + 52200; /* 14:30 */
  static const char *const days[] = {"2024-03-05", "20240305",     "2024/3/5",        "2024-W10-2", "2024W102",
                                     "2024-065",   "5 March 2024", "March 5th, 2024", "05-Mar-24",  "Tue, 5 Mar. 2024",
                                     " 5.3.2024 ", "5/3/24",       "2024-Mar-05"};
  static const char *const moments[] = {"2024-03-05T14:30",
                                        "2024-03-05 14:30:00.25",
                                        "2024-03-05T14:30:00Z",
                                        "2024-03-05T16:30:00+02:00",
                                        "20240305T090000-0530",
                                        "2024-03-06T00:30+10",
                                        "Mar 5, 2024 2:30 PM",
                                        "Tue Mar  5 14:30:00 UTC 2024",
                                        "05/Mar/2024:15:30:00 +0100",
                                        "Tue, 05 Mar 2024 09:30:00 EST",
                                        "5/3/2024 14:30"};
  static const char *const others[] = {
      "soon", "2024-02-30", "2023-02-29", "2024-13-01", "31/31/2024", "2024-03-05T25:00", "12", "25:30", "March"};
  for (size_t i = 0; i < COUNT_OF(days); i++) CHECK(date_reads_as(days[i], DAY_FIRST, CELL_VALUE, day));
  for (size_t i = 0; i < COUNT_OF(moments); i++) CHECK(date_reads_as(moments[i], DAY_FIRST, CELL_VALUE, moment));
  for (size_t i = 0; i < COUNT_OF(others); i++) CHECK(date_reads_as(others[i], DAY_FIRST, CELL_OTHER, 0));
  CHECK(date_reads_as("3/5/2024", MONTH_FIRST, CELL_VALUE, day));
  CHECK(date_reads_as("1969-12-31 12:00 am", DAY_FIRST, CELL_VALUE, -86400));
  CHECK(date_reads_as("3/5/2024", DAY_ORDER_UNKNOWN, CELL_AMBIGUOUS, 0));
  CHECK(date_reads_as("1/1/1970", DAY_ORDER_UNKNOWN, CELL_VALUE, 0));
  CHECK(date_reads_as("3/25/2024", DAY_FIRST, CELL_CONTRADICTS, 0));
}
