#include "check.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t failures;
static uint64_t random_state;

void check_that(bool holds, const char *text, const char *file, int line) {
  if (!holds && failures++ < 5) printf("# %s:%d: %s\n", file, line, text);
}

uint64_t check_random(void) {
  uint64_t mixed = random_state += UINT64_C(0x9e3779b97f4a7c15);
  mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
  mixed = (mixed ^ mixed >> 32) * UINT64_C(0xd6e8feb86659fd93);
  return mixed ^ mixed >> 32;
}

size_t check_below(size_t limit) { return (size_t)(check_random() % limit); }

void check_fill(struct buffer *text, size_t size, struct span alphabet) {
  text->size = 0;
  uint8_t *const bytes = buffer_reserve(text, size);
  for (size_t at = 0; at < size + BYTES_PADDING; at++) bytes[at] = alphabet.bytes[check_below(alphabet.size)];
  text->size = size;
}

void check_write_file(const char *path, struct span contents) {
  for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
    char *const folder = memory_format("%.*s", (int)(slash - path), path);
    (void)mkdir(folder, 0700);
    free(folder);
  }
  FILE *const file = fopen(path, "w");
  CHECK(file && fwrite(contents.bytes, 1, contents.size, file) == contents.size);
  CHECK(file && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status;
  (void)kind;
  (void)place;
  return remove(path);
}

#define TEST(name)                                                                                                     \
  { #name, test_##name }

int main(void) {
  static const struct {
    const char *name;
    void (*run)(void);
  } tests[] = {TEST(code_is_the_maximum_of_two_steps),
               TEST(unequal_codes_decide_and_stay),
               TEST(tree_emits_the_recomputed_codes),
               TEST(sorting_takes_few_row_comparisons),
               TEST(merging_eight_runs_takes_three_comparisons),
               TEST(a_leaf_that_keeps_winning_does_not_climb),
               TEST(key_bytes_compared_stay_linear),
               TEST(formatted_keys_are_sorted_and_folded),
               TEST(a_batch_in_order_is_only_folded),
               TEST(a_time_packs_into_its_milliseconds),
               TEST(operators_compare_no_more_than_the_sort),
               TEST(line_counters_keep_counts_and_first_places),
               TEST(exchange_loses_nothing_when_threads_lag_or_close),
               TEST(exchange_spares_threads_the_same_records),
               TEST(vector_versions_agree),
               TEST(released_abbreviations_keep_their_meaning),
               TEST(inline_vector_code_agrees),
               TEST(long_strings_are_copied_and_compared),
               TEST(integer_keys_agree),
               TEST(decimal_keys_agree),
               TEST(field_columns_agree),
               TEST(decimal_words_agree),
               TEST(words_of_hundredths_agree),
               TEST(decimals_are_rounded_as_strtold_does),
               TEST(general_numbers_are_read_as_strtold_does),
               TEST(short_and_long_versions_agree),
               TEST(csv_boundaries_are_found_from_either_end),
               TEST(escapes_are_read_alike_in_every_way),
               TEST(cell_numbers_have_their_values),
               TEST(dates_have_their_values),
               TEST(words_take_what_printf_writes),
               TEST(words_lose_nothing_of_any_line),
               TEST(words_are_sorted_stably),
               TEST(columns_of_numbers_need_no_rows),
               TEST(cgroup_limits_are_read),
               TEST(compression_is_chosen_when_it_pays)};
  char folder[] = "/tmp/ovcsort-core-XXXXXX";
  if (!mkdtemp(folder) || chdir(folder) != 0) return EXIT_FAILURE;
  size_t failed = 0;
  printf("1..%zu\n", COUNT_OF(tests));
  for (size_t i = 0; i < COUNT_OF(tests); i++) {
    failures = 0;
    random_state = i;
    tests[i].run();
    failed += failures > 0;
    printf("%s %zu %s\n", failures ? "not ok" : "ok", i + 1, tests[i].name);
    (void)fflush(stdout);
  }
  return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) != 0 || failed > 0;
}
