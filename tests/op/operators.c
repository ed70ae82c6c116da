/* The operators read group boundaries from the codes, and so compare no key bytes of their own. The inputs are small
 * enough for everything to happen on the calling thread, whose comparisons are counted. */
#include "../core/check.h"
#include "cli/options.h"
#include "exec/execute.h"

#include <getopt.h>
#include <stdlib.h>

static uint64_t bytes_compared_by(const char *command) {
  char *const text = memory_format("ovcsort -o out -k1,1 %s", command);
  char *words[16];
  int count = 0;
  for (char *rest = text; rest;) words[count++] = strsep(&rest, " ");
  struct options options;
  struct stats stats = {0};
  optind = 0; /* This makes getopt forget the command before. */
  options_parse(&options, count, words);
  bytes_compared = 0;
  execute(&options.spec, &stats);
  const uint64_t compared = bytes_compared;
  CHECK(stats.counters.records_out > 0 && stats.threads == 1);
  options_release(&options);
  free(text);
  return compared;
}

/* Long keys, so that one more look at each would show. */
static void write_input(const char *name, bool sorted) {
  struct buffer text = {0};
  for (size_t row = 0; row < 400; row++) buffer_print(&text, "%0150zu %zu\n", sorted ? row / 3 : check_below(200), row);
  check_write_file(name, buffer_span(&text));
  buffer_release(&text);
}

void test_operators_compare_no_more_than_the_sort(void) {
  /* The rows of operators have other sizes, so blocks begin at other rows; and a block's first row is compared. */
  const uint64_t allowance = 8000;
  write_input("a", false);
  write_input("b", false);
  write_input("c", true);
  const uint64_t sort = bytes_compared_by("-s a b");
  const uint64_t merge = bytes_compared_by("-s -m c c");
  CHECK(sort > 10 * allowance && merge > 10 * allowance);
  static const char *const operators[] = {"-u",     "--count",     "--repeated", "--agg=count,sum:2,last:2",
                                          "--join", "--join=full", "--join=semi"};
  for (size_t i = 0; i < COUNT_OF(operators); i++) {
    char *const sorting = memory_format("%s a b", operators[i]);
    char *const merging = memory_format("%s -m c c", operators[i]);
    CHECK(bytes_compared_by(sorting) <= sort + allowance);
    CHECK(bytes_compared_by(merging) <= merge + 4 * allowance);
    free(sorting);
    free(merging);
  }
}

/* Word rows are sorted without a look at any byte. One odd line makes rows of them all. */
void test_columns_of_numbers_need_no_rows(void) {
  struct buffer text = {0};
  for (size_t row = 0; row < 40000; row++) buffer_print(&text, "%zu\n", check_below(1000000000));
  check_write_file("regular", buffer_span(&text));
  buffer_print(&text, "007\n");
  check_write_file("odd", buffer_span(&text));
  buffer_release(&text);
  static const char *const orders[] = {"-n", "-gr", "-nu"};
  for (size_t i = 0; i < COUNT_OF(orders); i++) {
    char *const regular = memory_format("--parallel=1 %s regular", orders[i]);
    char *const odd = memory_format("--parallel=1 %s odd", orders[i]);
    CHECK(bytes_compared_by(regular) < 1000 && bytes_compared_by(odd) > 40000);
    free(regular);
    free(odd);
  }
}
