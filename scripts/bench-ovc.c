/* What offset-value coding itself buys: sorts rows with the product's tree of losers, one row a leaf, and with a tree
 * of the same shape that compares whole keys. Then it finds the duplicates, by codes and by comparing neighbours. */
#include "os/thread.h"
#include "ovc/loser_tree.h"

#include <stdio.h>
#include <stdlib.h>

enum { ROWS = 1 << 16, DISTINCT_BYTES = 12, REPEATS = 5 };

static size_t distinct_by_codes(const struct row *rows) {
  static const struct row_order order = {.kind = ROW_WHOLE};
  struct loser_tree tree = {0};
  loser_tree_reset(&tree, &order, rows, ROWS);
  for (size_t leaf = 0; leaf < ROWS; leaf++) loser_tree_set_leaf(&tree, leaf, 0);
  loser_tree_build(&tree);
  size_t distinct = 0;
  for (; tree.winner_code < OVC_FENCE; loser_tree_replace_winner(&tree, loser_tree_fence(&tree, tree.winner)))
    distinct += tree.winner_code != OVC_DUPLICATE;
  loser_tree_release(&tree);
  return distinct;
}

/* Leaf ROWS stands for a spent one. */
static bool beats(const struct row *rows, uint32_t a, uint32_t b) {
  return b == ROWS || (a != ROWS && memcmp(rows[a].bytes, rows[b].bytes, rows[a].size) <= 0);
}

static uint32_t play(const struct row *rows, uint32_t *loser, uint32_t leaf) {
  if (beats(rows, leaf, *loser)) return leaf;
  const uint32_t winner = *loser;
  *loser = leaf;
  return winner;
}

static size_t distinct_by_comparing(const struct row *rows) {
  uint32_t *const losers = memory_allocate_zeroed(ROWS, sizeof *losers);
  for (uint32_t leaf = 0; leaf < ROWS; leaf++) {
    uint32_t winner = leaf;
    size_t from = ROWS + leaf;
    for (; from > 1 && from % 2 == 1; from /= 2) winner = play(rows, &losers[from / 2], winner);
    losers[from / 2] = winner;
  }
  size_t distinct = 0;
  for (uint32_t winner = losers[0], before = ROWS; winner != ROWS;) {
    distinct += before == ROWS || memcmp(rows[before].bytes, rows[winner].bytes, rows[winner].size) != 0;
    before = winner;
    winner = ROWS;
    for (size_t node = (ROWS + before) / 2; node > 0; node /= 2) winner = play(rows, &losers[node], winner);
  }
  free(losers);
  return distinct;
}

static double nanoseconds_a_row(size_t (*count_distinct)(const struct row *), const struct row *rows,
                                size_t *distinct) {
  double best = 0;
  for (size_t i = 0; i < REPEATS; i++) {
    const double start = thread_clock();
    *distinct = count_distinct(rows);
    const double seconds = thread_clock() - start;
    best = i == 0 || seconds < best ? seconds : best;
  }
  return best * 1e9 / ROWS;
}

static bool measure(size_t prefix, size_t copies) {
  const size_t size = prefix + DISTINCT_BYTES;
  uint8_t *const keys = memory_allocate_zeroed(ROWS * size + BYTES_PADDING, 1);
  struct row *const rows = memory_allocate_zeroed(ROWS, sizeof *rows);
  for (size_t i = 0; i < ROWS; i++) {
    uint64_t value = (i * 40503 % ROWS / copies + 1) * UINT64_C(0x9e3779b97f4a7c15);
    value = (value ^ value >> 32) * UINT64_C(0xd6e8feb86659fd93);
    bytes_store_big(keys + i * size + prefix, value);
    rows[i] = (struct row){.bytes = keys + i * size, .size = (uint32_t)size, .key_size = (uint32_t)size};
  }
  size_t distinct[2];
  const double coded = nanoseconds_a_row(distinct_by_codes, rows, &distinct[0]);
  const double compared = nanoseconds_a_row(distinct_by_comparing, rows, &distinct[1]);
  printf("%6zu %6zu %9.0f %9.0f %6.1fx\n", prefix, copies, coded, compared, compared / coded);
  free(keys);
  free(rows);
  return distinct[0] == ROWS / copies && distinct[1] == distinct[0];
}

int main(void) {
  static const size_t cases[][2] = {{0, 1}, {16, 1}, {128, 1}, {1024, 1}, {4096, 1}, {128, 4}, {128, 64}, {128, 4096}};
  printf("prefix copies  codes ns   full ns  ratio\n");
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    if (!measure(cases[i][0], cases[i][1])) return EXIT_FAILURE;
  return EXIT_SUCCESS;
}
