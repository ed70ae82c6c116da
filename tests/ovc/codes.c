/* The two theorems of offset-value coding, and the counts in Do and Graefe's paper. */
#include "../core/check.h"
#include "ovc/loser_tree.h"

#include <math.h>
#include <stdlib.h>

static const struct span awkward_bytes = {(const uint8_t *)"\0\0\0\1\xff", 5};

static int compare_buffers(const void *a, const void *b) { return span_compare(buffer_span(a), buffer_span(b)); }

static size_t shared_size(struct span a, struct span b) {
  size_t shared = 0;
  while (shared < a.size && shared < b.size && a.bytes[shared] == b.bytes[shared]) shared++;
  return shared;
}

static ovc_t code_of(const struct buffer *key, const struct buffer *base) {
  return ovc_after(key->bytes, key->size, shared_size(buffer_span(key), buffer_span(base)));
}

static void with_ordered_triples(void (*check)(const struct buffer *keys)) {
  struct buffer keys[3] = {{0}};
  for (size_t round = 0; round < 30000; round++) {
    const size_t prefix = check_below(14);
    for (size_t i = 0; i < 3; i++) {
      check_fill(&keys[i], check_below(22), awkward_bytes);
      memset(keys[i].bytes, 0, prefix);
    }
    qsort(keys, 3, sizeof *keys, compare_buffers);
    check(keys);
  }
  for (size_t i = 0; i < 3; i++) buffer_release(&keys[i]);
}

static void check_maximum(const struct buffer *keys) {
  const ovc_t first = code_of(&keys[1], &keys[0]);
  const ovc_t second = code_of(&keys[2], &keys[1]);
  CHECK(code_of(&keys[2], &keys[0]) == (first > second ? first : second));
}

static void check_unequal(const struct buffer *keys) {
  const ovc_t near = code_of(&keys[1], &keys[0]);
  const ovc_t far = code_of(&keys[2], &keys[0]);
  CHECK(near <= far);
  if (near < far) CHECK(code_of(&keys[2], &keys[1]) == far);
}

void test_code_is_the_maximum_of_two_steps(void) { with_ordered_triples(check_maximum); }
void test_unequal_codes_decide_and_stay(void) { with_ordered_triples(check_unequal); }

/* Keys of one size, end to end. */
struct table {
  struct buffer bytes;
  size_t count;
  size_t key_size;
};

static struct table make_table(size_t count, size_t prefix, size_t rest, size_t values) {
  struct table table = {.count = count, .key_size = prefix + rest};
  uint8_t *const bytes =
      memset(buffer_reserve(&table.bytes, count * table.key_size), 0, count * table.key_size + BYTES_PADDING);
  for (size_t row = 0; row < count; row++)
    for (size_t at = prefix; at < table.key_size; at++) bytes[row * table.key_size + at] = (uint8_t)check_below(values);
  return table;
}

static struct row row_at(const struct table *table, size_t index) {
  return (struct row){.bytes = table->bytes.bytes + index * table->key_size,
                      .size = (uint32_t)table->key_size,
                      .key_size = (uint32_t)table->key_size};
}

enum { ROWS_PER_BLOCK = 20 };

struct cost {
  uint64_t rows;
  uint64_t bytes;
};

/* Merges the table's runs, each of which has `run_length` rows, and checks every code that comes out. Frees the table.
 */
static struct cost merge_table(struct table table, size_t run_length) {
  static const struct row_order order = {.kind = ROW_WHOLE};
  const size_t leaves = table.count / run_length;
  struct row *const heads = memory_resize(NULL, leaves, sizeof *heads);
  size_t *const taken = memory_allocate_zeroed(leaves, sizeof *taken);
  struct loser_tree tree = {0};
  for (size_t leaf = 0; leaf < leaves; leaf++) heads[leaf] = row_at(&table, leaf * run_length);
  bytes_compared = 0;
  loser_tree_reset(&tree, &order, heads, leaves);
  for (size_t leaf = 0; leaf < leaves; leaf++) loser_tree_set_leaf(&tree, leaf, 0);
  loser_tree_build(&tree);
  struct span before = {table.bytes.bytes, 0};
  size_t count = 0;
  for (; tree.winner_code < OVC_FENCE; count++) {
    const size_t leaf = tree.winner;
    const struct span key = row_key(&heads[leaf]);
    const size_t shared = shared_size(before, key);
    CHECK(bytes_order_at(before, key, shared) <= 0);
    CHECK(tree.winner_code == ovc_after(key.bytes, key.size, shared));
    CHECK(loser_tree_winner_offset(&tree) == shared / OVC_CHUNK);
    before = key;
    if (taken[leaf] % ROWS_PER_BLOCK == ROWS_PER_BLOCK - 1) loser_tree_find_rival(&tree);
    const bool has_more = ++taken[leaf] < run_length;
    if (has_more) heads[leaf] = row_at(&table, leaf * run_length + taken[leaf]);
    loser_tree_replace_winner(&tree, has_more ? loser_tree_code(&tree, leaf, shared_size(key, row_key(&heads[leaf])))
                                              : loser_tree_fence(&tree, leaf));
  }
  CHECK(count == table.count);
  const struct cost cost = {tree.row_comparisons, bytes_compared};
  loser_tree_release(&tree);
  buffer_release(&table.bytes);
  free(heads);
  free(taken);
  return cost;
}

void test_tree_emits_the_recomputed_codes(void) {
  for (size_t round = 0; round < 300; round++)
    (void)merge_table(make_table(1 + check_below(200), check_below(20), 1 + check_below(20), 2), 1);
  /* Around the longest offset that a code can hold. */
  for (size_t prefix = (OVC_OFFSET_LIMIT - 2) * (size_t)OVC_CHUNK; prefix < (OVC_OFFSET_LIMIT + 2) * (size_t)OVC_CHUNK;
       prefix += 5)
    (void)merge_table(make_table(100, prefix, 14, 2), 1);
  /* Keys that tie just short of it, and part up to a window later. */
  for (size_t chunk = OVC_OFFSET_LIMIT - 9; chunk < OVC_OFFSET_LIMIT; chunk++) {
    const struct table table = make_table(200, chunk * OVC_CHUNK, BYTES_PADDING, 1);
    for (size_t row = 0; row < table.count; row++) {
      uint8_t *const rest = table.bytes.bytes + row * table.key_size + chunk * OVC_CHUNK;
      rest[0] = rest[check_below(BYTES_PADDING)] = 1;
    }
    (void)merge_table(table, 1);
  }
}

/* Table 10. */
void test_sorting_takes_few_row_comparisons(void) {
  for (size_t count = 1000; count <= 1000000; count *= 10) {
    const double least = lgamma((double)count + 1) / log(2);
    const double taken = (double)merge_table(make_table(count, 0, 12, 256), 1).rows;
    CHECK(taken >= least && taken <= 1.025 * least);
  }
}

static int compare_twelve(const void *a, const void *b) { return memcmp(a, b, 12); }

/* Table 11. */
void test_merging_eight_runs_takes_three_comparisons(void) {
  const size_t length = 10000;
  const struct table table = make_table(8 * length, 0, 12, 256);
  for (size_t run = 0; run < 8; run++) qsort(table.bytes.bytes + run * length * 12, length, 12, compare_twelve);
  const uint64_t taken = merge_table(table, length).rows;
  CHECK(taken <= 3 * table.count && taken > 2 * table.count);
}

/* The runs overlap only where a row has moved into its neighbour. */
void test_a_leaf_that_keeps_winning_does_not_climb(void) {
  const size_t length = 1000;
  const struct table table = make_table(8 * length, 0, 12, 2);
  qsort(table.bytes.bytes, table.count, 12, compare_twelve);
  for (size_t run = 1; run < 8; run++) {
    uint8_t *const start = table.bytes.bytes + run * length * 12;
    memcpy(start, start - (1 + check_below(length)) * 12, 12);
  }
  CHECK(merge_table(table, length).rows < table.count / 2);
}

/* Table 13. A full comparison would read the prefix about eleven times a row. */
void test_key_bytes_compared_stay_linear(void) {
  const size_t count = 4000;
  for (size_t prefix = 16; prefix <= 4096; prefix *= 4) {
    const uint64_t bytes = merge_table(make_table(count, prefix, 12, 256), 1).bytes;
    CHECK(bytes <= count * (prefix + 24) && bytes >= count * (prefix - 12));
  }
  CHECK(merge_table(make_table(200, 60000, 12, 256), 1).bytes <= 200 * (size_t)(60000 + 100));
}
