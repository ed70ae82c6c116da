#include "key/ties.h"

#include "key/collation.h"

int ties_compare(const void *context, struct span a, struct span b) {
  (void)context;
  for (const uint8_t *at_a = a.bytes, *at_b = b.bytes;
       at_a < span_end(a) && at_b < span_end(b) && *at_a >= TIE_BYTES && *at_b >= TIE_BYTES;) {
    const struct span segment_a = ties_segment(at_a);
    const struct span segment_b = ties_segment(at_b);
    const int order = *at_a == TIE_BYTES ? span_compare(segment_a, segment_b) : collation_compare(segment_a, segment_b);
    if (order) return (order < 0) == (*at_a == TIE_COLLATED_REVERSED) ? 1 : -1;
    at_a = span_end(segment_a) + 1;
    at_b = span_end(segment_b) + 1;
  }
  return 0;
}
