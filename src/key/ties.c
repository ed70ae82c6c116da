#include "key/ties.h"

#include "key/collation.h"
#include <pthread.h>

static struct span restore(struct span text, struct buffer *whole) {
  if (!long_text_exceeds(text.size)) return text;
  long_text_restore(whole, text);
  return (struct span){(const uint8_t *)buffer_string(whole), whole->size};
}

/* strcoll needs both texts whole, so one thread at a time has them. */
static NEVER_INLINE int compare_long_texts(struct span a, struct span b) {
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  if (span_equal(a, b)) return 0;
  struct buffer wholes[2] = {{0}};
  pthread_mutex_lock(&lock);
  const int order = collation_compare(restore(a, &wholes[0]), restore(b, &wholes[1]));
  for (size_t i = 0; i < COUNT_OF(wholes); i++) buffer_release(&wholes[i]);
  pthread_mutex_unlock(&lock);
  return order;
}

static int compare_texts(struct span a, struct span b) {
  return long_text_exceeds(size_max(a.size, b.size)) ? compare_long_texts(a, b) : collation_compare(a, b);
}

int ties_compare(const void *context, struct span a, struct span b) {
  (void)context;
  for (const uint8_t *at_a = a.bytes, *at_b = b.bytes;
       at_a < span_end(a) && at_b < span_end(b) && *at_a >= TIE_BYTES && *at_b >= TIE_BYTES;) {
    const struct span segment_a = ties_segment(at_a);
    const struct span segment_b = ties_segment(at_b);
    const int order = *at_a == TIE_BYTES ? span_compare(segment_a, segment_b) : compare_texts(segment_a, segment_b);
    if (order) return (order < 0) == (*at_a == TIE_COLLATED_REVERSED) ? 1 : -1;
    at_a = span_end(segment_a) + 1;
    at_b = span_end(segment_b) + 1;
  }
  return 0;
}
