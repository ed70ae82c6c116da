/* The core tests' harness. Each test is a function that main.c lists; the output is TAP. */
#ifndef OVCSORT_TESTS_CHECK_H
#define OVCSORT_TESTS_CHECK_H

#include "base/buffer.h"

#define CHECK(condition) check_that((condition), #condition, __FILE__, __LINE__)
void check_that(bool holds, const char *text, const char *file, int line);

/* Seeded anew for each test. */
uint64_t check_random(void);
size_t check_below(size_t limit);

/* Replaces the buffer's contents by bytes drawn from an alphabet. */
void check_fill(struct buffer *text, size_t size, struct span alphabet);

/* Writes a file, and the folders above it, below a scratch folder that is the current one. */
void check_write_file(const char *path, struct span contents);

static inline int check_sign(int order) { return (order > 0) - (order < 0); }

void test_code_is_the_maximum_of_two_steps(void);
void test_unequal_codes_decide_and_stay(void);
void test_tree_emits_the_recomputed_codes(void);
void test_sorting_takes_few_row_comparisons(void);
void test_merging_eight_runs_takes_three_comparisons(void);
void test_a_leaf_that_keeps_winning_does_not_climb(void);
void test_key_bytes_compared_stay_linear(void);
void test_formatted_keys_are_sorted_and_folded(void);
void test_a_batch_in_order_is_only_folded(void);
void test_a_time_packs_into_its_milliseconds(void);
void test_operators_compare_no_more_than_the_sort(void);
void test_line_counters_keep_counts_and_first_places(void);
void test_exchange_loses_nothing_when_threads_lag_or_close(void);
void test_exchange_spares_threads_the_same_records(void);
void test_vector_versions_agree(void);
void test_released_abbreviations_keep_their_meaning(void);
void test_inline_vector_code_agrees(void);
void test_long_strings_are_copied_and_compared(void);
void test_integer_keys_agree(void);
void test_decimal_keys_agree(void);
void test_field_columns_agree(void);
void test_decimal_words_agree(void);
void test_words_of_hundredths_agree(void);
void test_decimals_are_rounded_as_strtold_does(void);
void test_general_numbers_are_read_as_strtold_does(void);
void test_short_and_long_versions_agree(void);
void test_csv_boundaries_are_found_from_either_end(void);
void test_escapes_are_read_alike_in_every_way(void);
void test_cell_numbers_have_their_values(void);
void test_dates_have_their_values(void);
void test_words_take_what_printf_writes(void);
void test_words_lose_nothing_of_any_line(void);
void test_words_are_sorted_stably(void);
void test_columns_of_numbers_need_no_rows(void);
void test_cgroup_limits_are_read(void);
void test_compression_is_chosen_when_it_pays(void);

#endif
