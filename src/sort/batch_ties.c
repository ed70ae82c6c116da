#include "sort/batch_ties.h"

static struct span payload_of(const struct batch *batch, const struct batch_entry *entry) {
  const struct row row = batch_row(batch, entry, ROW_COMPARED);
  return row_payload(&row);
}

static int compare_entries(const struct batch *batch, const struct row_order *order, const struct batch_entry *a,
                           const struct batch_entry *b) {
  return order->compare_payloads(order->context, payload_of(batch, a), payload_of(batch, b));
}

/* Merges two adjacent sorted sequences of entries, stably. The entries' words have served their purpose, and are used
 * as the temporary array. */
static void merge_entries(const struct batch *batch, const struct row_order *order, struct batch_entry *entries,
                          size_t middle, size_t count) {
  if (compare_entries(batch, order, &entries[middle - 1], &entries[middle]) <= 0) return;
  size_t left = 0;
  size_t right = middle;
  for (size_t out = 0; out < count; out++) {
    const bool is_known = left == middle - 1 && right == middle;
    const bool take_right =
        left == middle ||
        (right < count && (is_known || compare_entries(batch, order, &entries[right], &entries[left]) < 0));
    entries[out].word = entries[take_right ? right++ : left++].offset;
  }
  for (size_t i = 0; i < count; i++) entries[i].offset = (uint32_t)entries[i].word;
}

static void sort_by_payload(const struct batch *batch, const struct row_order *order, struct batch_entry *entries,
                            size_t count) {
  for (size_t width = 1; width < count; width *= 2)
    for (size_t first = 0; first + width < count; first += 2 * width)
      merge_entries(batch, order, entries + first, width, size_min(2 * width, count - first));
}

/* Adjacent rows with identical payloads are combined even if groups are not, unless a row of another batch could come
 * between the two. */
static bool combines_with(const struct batch *batch, const struct row_order *order, const struct batch_entry *a,
                          const struct batch_entry *b) {
  if (span_equal(payload_of(batch, a), payload_of(batch, b))) return order->combines_groups || batch->is_unbroken;
  return order->combines_groups && compare_entries(batch, order, a, b) == 0;
}

static size_t count_combining(const struct batch *batch, const struct row_order *order,
                              const struct batch_entry *entries, size_t count) {
  size_t combining = 1;
  while (combining < count && combines_with(batch, order, entries, entries + combining)) combining++;
  return combining;
}

void batch_resolve_ties(const struct batch *batch, const struct row_order *order, struct batch_entry *entries,
                        size_t count) {
  if (order->kind == ROW_SEQUENCED) {
    if (order->combines_groups) batch_entry_combine(entries, count);
    return;
  }
  if (count_combining(batch, order, entries, count) == count) {
    batch_entry_combine(entries, count);
    return;
  }
  sort_by_payload(batch, order, entries, count);
  for (size_t i = 0; i < count; i++) entries[i].word = 0;
  for (size_t first = 0; first < count; first += batch_entry_copies(entries + first))
    batch_entry_combine(entries + first, count_combining(batch, order, entries + first, count - first));
}
