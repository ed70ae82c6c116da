#include "key/ties.h"

#include "key/collation/collation.h"

static struct long_text text_at(const uint8_t *at) {
  return *at & TIE_IS_STUB ? long_text_of_tagged(ties_segment(at)) : (struct long_text){.head = ties_segment(at)};
}

/* strcoll needs both texts whole, so one thread at a time has them. */
static NEVER_INLINE int collate_long_texts(const uint8_t *a, const uint8_t *b) {
  if (span_equal(ties_segment(a), ties_segment(b))) return 0;
  const struct long_text texts[] = {text_at(a), text_at(b)};
  struct long_store *const store = (void *)texts[!(*a & TIE_IS_STUB)].tail.stash;
  INVARIANT(store);
  struct buffer wholes[COUNT_OF(texts)] = {{0}};
  monitor_enter(&store->whole_texts);
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    long_text_append(&wholes[i], texts[i]);
    (void)buffer_string(&wholes[i]);
  }
  const int order = collation_compare(buffer_span(&wholes[0]), buffer_span(&wholes[1]));
  for (size_t i = 0; i < COUNT_OF(wholes); i++) buffer_release(&wholes[i]);
  monitor_leave(&store->whole_texts);
  return order;
}

static int compare_segments(const uint8_t *a, const uint8_t *b) {
  if (UNLIKELY((*a | *b) & TIE_IS_STUB)) return collate_long_texts(a, b);
  return (*a == TIE_BYTES ? span_compare : collation_compare)(ties_segment(a), ties_segment(b));
}

int ties_compare(const void *context, struct span a, struct span b) {
  (void)context;
  for (const uint8_t *at_a = a.bytes, *at_b = b.bytes;
       at_a < span_end(a) && at_b < span_end(b) && *at_a >= TIE_BYTES && *at_b >= TIE_BYTES;) {
    const int order = compare_segments(at_a, at_b);
    if (order) return (order < 0) == ((*at_a & ~TIE_IS_STUB) == TIE_COLLATED_REVERSED) ? 1 : -1;
    at_a = span_end(ties_segment(at_a)) + 1;
    at_b = span_end(ties_segment(at_b)) + 1;
  }
  return 0;
}
