/* Scripts may abbreviate long options, so a new option must never take over an abbreviation of a released one. */
#include "../core/check.h"
#include "cli/option_table.h"

#include <stdio.h>
#include <stdlib.h>

/* clang-format off */
static const char *const released[] = {
  "agg", "batch-size", "buffer-size", "check", "comments", "compress-program", "compress-temp", "count", "csv",
  "date-format", "debug", "decimal-mark", "dictionary-order", "field-separator", "files0-from",
  "general-numeric-sort", "header", "help", "human-numeric-sort", "ignore-case", "ignore-leading-blanks",
  "ignore-nonprinting", "join", "key", "limit", "merge", "month-sort", "no-header", "numeric-sort", "output",
  "output-format", "parallel", "part", "presorted", "progress", "random-sort", "random-source", "repeated",
  "reverse", "right-key", "singletons", "slice", "sort", "stable", "stats", "temporary-directory", "tsv", "unique",
  "version", "version-sort", "zero-terminated",
  /* From here on, those that came with 1.1. */
  "all-repeated", "compress-output", "decompress", "empty-keys", "escape", "footer", "group-keys", "input-order",
  "jsonl", "levels", "null", "nulls", "order-by", "per-group", "quote", "right-prefix", "set",
};
/* clang-format on */
enum { OPTIONS_OF_1_0 = 51 };

static int meaning_of(const struct option *options, const char *name, size_t size) {
  char word[64];
  char program[] = "test";
  char value[] = "1";
  (void)snprintf(word, sizeof word, "--%.*s", (int)size, name);
  char *arguments[] = {program, word, value, NULL};
  optind = 0;
  return getopt_long(3, arguments, SHORT_OPTIONS, options, NULL);
}

void test_released_abbreviations_keep_their_meaning(void) {
  struct option *const options = option_table_make();
  for (size_t i = 0; i < COUNT_OF(released); i++) {
    const int meaning = meaning_of(options, released[i], strlen(released[i]));
    CHECK(meaning != '?');
    for (size_t size = 1; released[i][size]; size++) {
      size_t candidates = 0;
      for (size_t j = 0; j < (i < OPTIONS_OF_1_0 ? OPTIONS_OF_1_0 : COUNT_OF(released)); j++)
        candidates += strncmp(released[i], released[j], size) == 0;
      CHECK(candidates > 1 || meaning_of(options, released[i], size) == meaning);
    }
  }
  free(options);
}
