/* The batch sort, on keys of a fixed format, whose words it packs. */
#include "../core/check.h"
#include "sort/batch_sort.h"
#include "sort/batch_words.h"

#include <stdlib.h>

enum { MOST_ROWS = 600, LONGEST_KEY = 70 };

static void add_key(struct batch *batch, struct buffer *text, struct span key) {
  batch->entries[batch->count++] =
      (struct batch_entry){.offset = (uint32_t)text->size, .sort_size = (uint32_t)key.size};
  buffer_append(text, key);
  batch->base = text->bytes;
}

/* Each place has a range of bytes, often of one. In some batches, keys end early. */
static void fill_formatted(struct batch *batch, struct buffer *text) {
  static const size_t ranges[] = {2, 2, 3, 10, 256};
  uint8_t least[LONGEST_KEY];
  size_t range[LONGEST_KEY];
  const size_t size = 1 + check_below(LONGEST_KEY);
  const size_t sparseness = 2 + check_below(6);
  const size_t kinds = 1 + check_below(sizeof ranges / sizeof *ranges);
  for (size_t at = 0; at < size; at++) {
    range[at] = check_below(sparseness) ? 1 : ranges[check_below(kinds)];
    least[at] = (uint8_t)(check_below(2) ? 0 : check_below(257 - range[at]));
  }
  const size_t most_cut = check_below(2) ? 0 : check_below(size + 1);
  for (size_t rows = 1 + check_below(MOST_ROWS); rows > 0; rows--) {
    uint8_t key[LONGEST_KEY];
    for (size_t at = 0; at < size; at++) key[at] = (uint8_t)(least[at] + check_below(range[at]));
    add_key(batch, text, (struct span){key, size - (check_below(20) ? 0 : check_below(most_cut + 1))});
  }
}

static struct span key_of(const struct batch *batch, size_t i) {
  return (struct span){batch->base + batch->entries[i].offset, batch->entries[i].sort_size};
}

static uint64_t sum_of_offsets(const struct batch *batch) {
  uint64_t sum = 0;
  for (size_t i = 0; i < batch->count; i++) sum += (uint64_t)batch->entries[i].offset * batch->entries[i].offset;
  return sum;
}

/* Equal keys are folded, in the order in which they came, and no others are. */
static void check_sorted(const struct batch *batch) {
  for (size_t first = 0, end; first < batch->count; first = end) {
    end = first + batch_entry_copies(&batch->entries[first]);
    CHECK(first == 0 || span_compare(key_of(batch, first - 1), key_of(batch, first)) < 0);
    for (size_t i = first + 1; i < end; i++)
      CHECK(span_equal(key_of(batch, first), key_of(batch, i)) &&
            batch->entries[i - 1].offset <= batch->entries[i].offset);
  }
}

void test_formatted_keys_are_sorted_and_folded(void) {
  static const struct row_order order = {.kind = ROW_WHOLE};
  void *const memory = memory_allocate(batch_sorter_memory_size(MOST_ROWS));
  struct buffer text = {0};
  for (size_t number = 0; vector_version(number); number++) {
    for (size_t round = 0; round < 400; round++) {
      struct batch_sorter sorter = batch_sorter_make(&order, MOST_ROWS, memory);
      sorter.vector = vector_version(number);
      text.size = 0;
      fill_formatted(&sorter.batch, &text);
      const uint64_t sum = sum_of_offsets(&sorter.batch);
      batch_sort(&sorter);
      check_sorted(&sorter.batch);
      CHECK(sum_of_offsets(&sorter.batch) == sum);
    }
  }
  buffer_release(&text);
  free(memory);
}

/* The keys are runs of x, which grow now and then. In every other round one is cut short, and so is out of order. */
void test_a_batch_in_order_is_only_folded(void) {
  static const struct row_order order = {.kind = ROW_WHOLE};
  void *const memory = memory_allocate(batch_sorter_memory_size(MOST_ROWS));
  uint8_t key[MOST_ROWS + 1];
  memset(key, 'x', sizeof key);
  struct buffer text = {0};
  for (size_t round = 0; round < 400; round++) {
    struct batch_sorter sorter = batch_sorter_make(&order, MOST_ROWS, memory);
    const size_t count = 2 + check_below(MOST_ROWS - 1);
    const size_t cut = round % 2 ? count - 1 - check_below(check_below(count - 1) + 1) : count;
    text.size = 0;
    for (size_t i = 0, size = 1; i < count; i++, size += check_below(2))
      add_key(&sorter.batch, &text, (struct span){key, i == cut ? sorter.batch.entries[i - 1].sort_size - 1 : size});
    const uint64_t sum = sum_of_offsets(&sorter.batch);
    batch_sort(&sorter);
    check_sorted(&sorter.batch);
    CHECK(sum_of_offsets(&sorter.batch) == sum);
    CHECK((sorter.scratch == NULL) == (cut == count));
  }
  buffer_release(&text);
  free(memory);
}

void test_a_time_packs_into_its_milliseconds(void) {
  struct batch_entry entries[3];
  struct batch batch = {.entries = entries};
  struct buffer text = {0};
  add_key(&batch, &text, span_of_string("T00:00.000 a"));
  add_key(&batch, &text, span_of_string("T59:59.999 a"));
  add_key(&batch, &text, span_of_string("T01:02.345 a"));
  const struct batch_words words = batch_words_load(batch.base, entries, batch.count, 0);
  CHECK(words.depth + BATCH_WORD_BYTES == strlen("T00:00.000"));
  CHECK(entries[0].word >> 8 == 0 && entries[1].word >> 8 == 3599999 && entries[2].word >> 8 == 62345);
  CHECK(words.varying >> 8 == (1 << 22) - 1);
  buffer_release(&text);
}
