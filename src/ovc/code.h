/* Offset-value codes.
 *
 * A key is read as a sequence of 6-byte chunks. Its code relative to a base key that is not greater says at which
 * chunk the two first differ (the offset) and what the key holds there (the value):
 *
 *     bit 63   fence: set when there is no row
 *     62..51   OVC_OFFSET_LIMIT minus the offset, so that a longer shared prefix gives a smaller code
 *     50..3    the chunk's bytes, padded with zeros
 *     2..0     how many of those bytes are real, since keys may hold NUL
 *
 * Two theorems make the codes useful. For keys A <= B <= C:
 *  - code(C, A) = max(code(B, A), code(C, B)). So a dropped row hands its code on by a maximum.
 *  - If code(B, A) < code(C, A), then code(C, B) = code(C, A). So unequal codes decide a comparison, and the
 *    loser's code is already relative to the winner. Only equal codes need the keys, and only past the offset.
 * The second needs chunks to start at fixed positions, which is why offsets count chunks and not bytes. */
#ifndef OVCSORT_OVC_CODE_H
#define OVCSORT_OVC_CODE_H

#include "base/bytes.h"

typedef uint64_t ovc_t;

enum { OVC_CHUNK = 6, OVC_OFFSET_SHIFT = 51, OVC_OFFSET_LIMIT = 4095 };

/* The offset equals the key's length: the key is its base again. */
#define OVC_DUPLICATE ((ovc_t)0)

/* The offset is OVC_OFFSET_LIMIT or more. Whoever holds such a code keeps the true offset beside it. */
#define OVC_SATURATED ((ovc_t)1)

/* This code and all above it sort after every row. */
#define OVC_FENCE ((ovc_t)1 << 63)

/* The bits that a code may have if its chunk has this many real bytes. */
#define OVC_MASK(real) (~((UINT64_C(1) << (OVC_OFFSET_SHIFT - 8 * (real))) - 1) | (real))

/* The code of a key that first differs from its base in chunk `offset`, which is below OVC_OFFSET_LIMIT. `rest` is the
 * key from that chunk on. If that is empty, the key is a duplicate. */
static ALWAYS_INLINE ovc_t ovc_of_rest(struct span rest, size_t offset) {
  static const ovc_t masks[OVC_CHUNK + 1] = {OVC_DUPLICATE, OVC_MASK(1), OVC_MASK(2), OVC_MASK(3),
                                             OVC_MASK(4),   OVC_MASK(5), OVC_MASK(6)};
  const ovc_t value = bytes_load_big(rest.bytes) >> (64 - OVC_OFFSET_SHIFT) | 7;
  return ((ovc_t)(OVC_OFFSET_LIMIT - offset) << OVC_OFFSET_SHIFT | value) & masks[size_min(rest.size, OVC_CHUNK)];
}

static ALWAYS_INLINE ovc_t ovc_make(const uint8_t *key, size_t key_size, size_t offset) {
  INVARIANT(offset * OVC_CHUNK <= key_size);
  if (LIKELY(offset < OVC_OFFSET_LIMIT))
    return ovc_of_rest(span_after((struct span){key, key_size}, offset * OVC_CHUNK), offset);
  return key_size == offset * OVC_CHUNK ? OVC_DUPLICATE : OVC_SATURATED;
}

/* The code of a key whose first `shared` bytes, and no more, are those of its base. */
static ALWAYS_INLINE ovc_t ovc_after(const uint8_t *key, size_t key_size, size_t shared) {
  return shared == key_size ? OVC_DUPLICATE : ovc_make(key, key_size, shared / OVC_CHUNK);
}

/* The offset in a code above OVC_SATURATED. */
static inline size_t ovc_offset(ovc_t code) { return OVC_OFFSET_LIMIT - (size_t)(code >> OVC_OFFSET_SHIFT); }

/* The greatest code whose offset is at least `offset`, or saturated. */
static inline ovc_t ovc_greatest_at(size_t offset) {
  return ((ovc_t)(OVC_OFFSET_LIMIT + 1 - size_min(offset, OVC_OFFSET_LIMIT)) << OVC_OFFSET_SHIFT) - 1;
}

#endif
