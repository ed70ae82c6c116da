#include "key/collation.h"

#include "key/collation_elements.h"
#include "record/charset.h"

#include <langinfo.h>
#include <stdlib.h>

/* Weights are cut here. Longer keys would settle more ties, at a cost in memory beyond the record's own. */
#define MOST_WEIGHTS (4 * MIB)

enum {
  ASCII = 128,
  LEVEL_END = 1,
  PACKED_SIZE_SHIFT = 56, /* an ASCII byte's weights fill a word from below, and their size is its top byte */
  STRIDE = BYTES_WINDOW,
  KNOWN_BITS = 12,   /* more remember a larger script; fewer take less of each thread's memory */
  LONGEST_KNOWN = 7, /* bytes of an element that can be remembered */
  KNOWN_WEIGHTS = 15,
};

struct collation {
  bool has_weights;
  bool is_utf8;
  bool ascii_is_simple; /* no element starts with two ASCII bytes, and all their weights fit `ascii` */
  struct collation_elements elements;
  uint64_t ascii[ASCII];
};

struct known_element {
  uint64_t bytes; /* and, in the low byte, how many; 0 in an unused entry */
  uint64_t followers;
  uint8_t weights[KNOWN_WEIGHTS];
  uint8_t size;
};

void collation_transform(const char *text, struct buffer *key) {
  for (size_t room = 8 * strlen(text) + 32;;) {
    const size_t size = strxfrm((char *)buffer_reserve(key, room), text, room);
    if (size < room) {
      key->size += size;
      return;
    }
    room = size + 1;
  }
}

/* The first-level weights of a short text, from the C library. They replace the contents of `scratch`. */
static struct span ask_for_weights(struct span text, struct buffer *scratch) {
  char string[COLLATION_LONGEST_ELEMENT + 1] = {0};
  memcpy(string, text.bytes, size_min(text.size, COLLATION_LONGEST_ELEMENT));
  scratch->size = 0;
  collation_transform(string, scratch);
  return span_first(buffer_span(scratch), span_find(buffer_span(scratch), LEVEL_END));
}

/* Returns NULL if the element is too long to remember. */
static ALWAYS_INLINE const struct known_element *recall(struct collator *collator, struct span element) {
  if (element.size > LONGEST_KNOWN) return NULL;
  const uint64_t bytes = bytes_load_leading(element.bytes, element.size) | element.size;
  if (!collator->known) collator->known = memory_allocate_zeroed((size_t)1 << KNOWN_BITS, sizeof *collator->known);
  struct known_element *const known =
      &collator->known[(bytes ^ bytes >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - KNOWN_BITS)];
  if (LIKELY(known->bytes == bytes)) return known;
  const struct span weights = ask_for_weights(element, &collator->scratch);
  if (weights.size > KNOWN_WEIGHTS) return NULL;
  *known = (struct known_element){.bytes = bytes,
                                  .size = (uint8_t)weights.size,
                                  .followers = collation_elements_followers(&collator->collation->elements, element)};
  memcpy(known->weights, weights.bytes, weights.size);
  return known;
}

/* Appends the weights of the text's first element, and returns its size. */
static ALWAYS_INLINE size_t append_element(struct collator *collator, struct span text, struct buffer *key) {
  const struct collation *const collation = collator->collation;
  size_t size = collation->is_utf8 ? size_max(charset_utf8_size(text), 1) : 1;
  const struct known_element *known = recall(collator, span_first(text, size));
  if (!known || (size < text.size && known->followers & collation_follower_bit(text.bytes[size]))) {
    size = collation_elements_first(&collation->elements, text);
    known = recall(collator, span_first(text, size));
  }
  if (!known) {
    buffer_append(key, ask_for_weights(span_first(text, size), &collator->scratch));
    return size;
  }
  memcpy(buffer_reserve(key, KNOWN_WEIGHTS), known->weights, KNOWN_WEIGHTS);
  key->size += known->size;
  return size;
}

/* How many of the text's first STRIDE bytes are elements of their own in ASCII. The one before another byte may not be.
 */
static ALWAYS_INLINE size_t simple_size(struct span text) {
  const size_t limit = size_min(text.size, STRIDE + 1);
  size_t size = 0;
  for (; size < limit; size += 8) {
    const uint64_t word = bytes_load_little(text.bytes + size);
    const uint64_t others = ((word - BYTES_ONES) | word) & 0x80 * BYTES_ONES; /* the lowest is a NUL or not ASCII */
    if (!others) continue;
    size += (size_t)__builtin_ctzll(others) / 8;
    break;
  }
  return size >= limit ? size_min(limit, STRIDE) : size_excess(size, 1);
}

void collator_append_weights(struct collator *collator, struct span text, struct buffer *key) {
  const struct collation *const collation = collator->collation;
  const size_t limit = key->size + MOST_WEIGHTS;
  /* What follows a NUL counts only if all before it is equal on every level. */
  while (collation->has_weights && text.size > 0 && text.bytes[0] != '\0' && key->size < limit) {
    size_t size = collation->ascii_is_simple && text.bytes[0] < ASCII ? simple_size(text) : 0;
    if (size == 0) {
      size = append_element(collator, text, key);
    } else {
      uint8_t *out = buffer_reserve(key, STRIDE * sizeof(uint64_t));
      for (size_t at = 0; at < size; at++) {
        const uint64_t packed = collation->ascii[text.bytes[at]];
        bytes_store_little(out, packed);
        out += packed >> PACKED_SIZE_SHIFT;
      }
      buffer_end_at(key, out);
    }
    text = span_after(text, size);
  }
  key->size = size_min(key->size, limit);
}

void collator_release(struct collator *collator) {
  free(collator->known);
  buffer_release(&collator->scratch);
}

int collation_compare(struct span a, struct span b) {
  if (span_equal(a, b)) return 0;
  if (a.size == 0 || b.size == 0) return a.size ? 1 : -1;
  for (;;) {
    const int order = strcoll((const char *)a.bytes, (const char *)b.bytes);
    if (order) return order;
    const size_t size_a = strlen((const char *)a.bytes);
    const size_t size_b = strlen((const char *)b.bytes);
    if (size_a == a.size || size_b == b.size) return (size_a < a.size) - (size_b < b.size);
    a = span_after(a, size_a + 1);
    b = span_after(b, size_b + 1);
  }
}

static void learn_ascii(struct collation *collation, struct buffer *scratch) {
  collation->ascii_is_simple = !collation->elements.contracts_ascii;
  for (uint8_t byte = 1; byte < ASCII; byte++) {
    const struct span weights = ask_for_weights((struct span){&byte, 1}, scratch);
    const size_t size = size_min(weights.size, PACKED_SIZE_SHIFT / 8);
    collation->ascii_is_simple &= size == weights.size;
    collation->ascii[byte] = __builtin_bswap64(bytes_load_leading(weights.bytes, size)) | (uint64_t)size
                                                                                              << PACKED_SIZE_SHIFT;
  }
}

/* Do the weights of some mixed texts come out as the C library's own, and in strcoll's order? */
static bool passes_self_check(const struct collation *collation) {
  static const char texts[][BYTES_SLACK + 32] = {"-a b", "ab",  "A-c 10",         "Chaa, ll/dzs.9",
                                                 "ch",   "h_z", "b\xc3\xa9t\xe9", "Z"};
  struct collator collator = {.collation = collation};
  struct buffer keys[2] = {{0}};
  struct buffer expected = {0};
  bool passes = true;
  for (size_t i = 0; passes && i < COUNT_OF(texts); i++) {
    buffer_swap(&keys[0], &keys[1]);
    buffer_assign(&keys[1], span_of_string(""));
    collator_append_weights(&collator, span_of_string(texts[i]), &keys[1]);
    const int order = i > 0 ? span_compare(buffer_span(&keys[0]), buffer_span(&keys[1])) : 0;
    passes = span_equal(buffer_span(&keys[1]), ask_for_weights(span_of_string(texts[i]), &expected)) &&
             (order == 0 || (order < 0) == (strcoll(texts[i - 1], texts[i]) < 0));
  }
  collator_release(&collator);
  buffer_release(&keys[0]);
  buffer_release(&keys[1]);
  buffer_release(&expected);
  return passes;
}

struct collation *collation_create(void) {
  if (collation_elements_are_bytes()) return NULL;
  struct collation *const collation = memory_allocate_zeroed(1, sizeof *collation);
  collation->is_utf8 = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
  if (!collation_elements_init(&collation->elements)) return collation;
  struct buffer scratch = {0};
  learn_ascii(collation, &scratch);
  buffer_release(&scratch);
  collation->has_weights = true;
  collation->has_weights = passes_self_check(collation);
  return collation;
}

bool collation_has_weights(const struct collation *collation) { return collation->has_weights; }
