#include "sort/batch_ties.h"

static struct span payload_of(const struct batch_sorter *sorter, const struct batch_entry *entry) {
  const struct row row = batch_row(&sorter->batch, entry, ROW_COMPARED);
  return row_payload(&row);
}

static int compare_entries(const struct batch_sorter *sorter, const struct batch_entry *a,
                           const struct batch_entry *b) {
  return sorter->order->compare_payloads(sorter->order->context, payload_of(sorter, a), payload_of(sorter, b));
}

/* Merges two sorted stretches in place, stably. The sorter's scratch holds groups that wait to be ranked, so this
 * uses the entries' own words, which have served their purpose, as its second array. */
static void merge_entries(const struct batch_sorter *sorter, struct batch_entry *entries, size_t middle, size_t count) {
  if (compare_entries(sorter, &entries[middle - 1], &entries[middle]) <= 0) return;
  size_t left = 0;
  size_t right = middle;
  for (size_t out = 0; out < count; out++) {
    const bool is_known = left == middle - 1 && right == middle;
    const bool take_right =
        left == middle || (right < count && (is_known || compare_entries(sorter, &entries[right], &entries[left]) < 0));
    entries[out].word = entries[take_right ? right++ : left++].offset;
  }
  for (size_t i = 0; i < count; i++) entries[i].offset = (uint32_t)entries[i].word;
}

static void sort_by_payload(const struct batch_sorter *sorter, struct batch_entry *entries, size_t count) {
  for (size_t width = 1; width < count; width *= 2)
    for (size_t first = 0; first + width < count; first += 2 * width)
      merge_entries(sorter, entries + first, width, size_min(2 * width, count - first));
}

/* Identical payloads side by side fold even where groups do not: the sequence numbers of other batches lie outside
 * this one's, so no row can ever come between them. */
static bool combines_with(const struct batch_sorter *sorter, const struct batch_entry *a, const struct batch_entry *b) {
  return span_equal(payload_of(sorter, a), payload_of(sorter, b)) ||
         (sorter->order->combines_groups && compare_entries(sorter, a, b) == 0);
}

static size_t count_combining(const struct batch_sorter *sorter, const struct batch_entry *entries, size_t count) {
  size_t combining = 1;
  while (combining < count && combines_with(sorter, entries, entries + combining)) combining++;
  return combining;
}

void batch_resolve_ties(const struct batch_sorter *sorter, struct batch_entry *entries, size_t count) {
  if (sorter->order->kind == ROW_SEQUENCED) {
    if (sorter->order->combines_groups) batch_entry_combine(entries, count);
    return;
  }
  if (count_combining(sorter, entries, count) == count) {
    batch_entry_combine(entries, count);
    return;
  }
  sort_by_payload(sorter, entries, count);
  for (size_t i = 0; i < count; i++) entries[i].word = 0;
  for (size_t first = 0; first < count; first += batch_entry_copies(entries + first))
    batch_entry_combine(entries + first, count_combining(sorter, entries + first, count - first));
}
