#include "key/collation/collation.h"

#include "base/vector.h"
#include "io/charset.h"
#include "key/collation/collation_elements.h"

#include <langinfo.h>
#include <stdlib.h>

/* Weights are cut here. Longer keys would resolve more ties, but texts nearly always differ before this, and the rest
 * would cost time and memory. They are also kept well within the limit on texts. */
#define MOST_WEIGHTS (32 * KIB)

enum {
  ASCII = 128,
  LEVEL_END = 1,
  STRIDE = 4096,     /* bytes translated at a time */
  KNOWN_BITS = 12,   /* more remember a larger script; fewer take less of each thread's memory */
  LONGEST_KNOWN = 7, /* bytes of an element that can be remembered */
  KNOWN_WEIGHTS = 15,
  MOST_COMMON = 126, /* so that codes fit a byte */
};

/* The C library writes a weight as UTF-8 writes a character, mostly in two bytes. Keys are denser: the n-th of the
 * weights that ASCII has is the byte 2n, and any other is the odd byte for the gap that it falls in, then itself. */
struct collation {
  bool has_weights;
  bool is_utf8;
  bool ascii_is_simple; /* no element starts with two ASCII bytes, and none of those has more than one weight */
  struct collation_elements elements;
  const struct vector_routines *vector;
  uint64_t common[MOST_COMMON]; /* in order, each in the top bytes of a word */
  size_t common_count;
  uint8_t ascii[ASCII]; /* the code; 0 for a byte that has no weight */
  uint64_t ascii_followers[ASCII];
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
static struct span ask_library(struct span text, struct buffer *scratch) {
  char string[COLLATION_LONGEST_ELEMENT + 1] = {0};
  memcpy(string, text.bytes, size_min(text.size, COLLATION_LONGEST_ELEMENT));
  scratch->size = 0;
  collation_transform(string, scratch);
  return span_first(buffer_span(scratch), span_find(buffer_span(scratch), LEVEL_END));
}

static struct span first_weight(struct span weights) {
  const size_t leading_ones = (size_t)__builtin_clz(~((unsigned)weights.bytes[0] << 24));
  return span_first(weights, size_clamp(leading_ones, 1, 7));
}

/* How many of the common weights are less than this one. */
static size_t rank_of(const struct collation *collation, uint64_t weight) {
  size_t rank = 0;
  while (rank < collation->common_count && collation->common[rank] < weight) rank++;
  return rank;
}

/* The same as codes. */
static struct span ask_for_weights(const struct collation *collation, struct span text, struct buffer *scratch) {
  const size_t size = ask_library(text, scratch).size;
  scratch->size = size;
  uint8_t *const start = buffer_reserve(scratch, 2 * size);
  uint8_t *out = start;
  for (struct span rest = buffer_span(scratch); rest.size > 0;) {
    const struct span weight = first_weight(rest);
    const uint64_t word = bytes_load_leading(weight.bytes, weight.size);
    const size_t rank = rank_of(collation, word);
    const bool is_common = rank < collation->common_count && collation->common[rank] == word;
    *out++ = (uint8_t)(2 * rank + 1 + is_common);
    if (!is_common) out = mempcpy(out, weight.bytes, weight.size);
    rest = span_after(rest, weight.size);
  }
  return span_between(start, out);
}

static ALWAYS_INLINE uint64_t known_bytes(struct span element) {
  return bytes_load_leading(element.bytes, element.size) | element.size;
}

static ALWAYS_INLINE size_t known_place(uint64_t bytes) {
  return (bytes ^ bytes >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - KNOWN_BITS);
}

/* Returns NULL if the element is too long to remember. */
static ALWAYS_INLINE const struct known_element *recall(struct collator *collator, struct span element) {
  if (element.size > LONGEST_KNOWN) return NULL;
  const uint64_t bytes = known_bytes(element);
  if (!collator->known) collator->known = memory_allocate_zeroed((size_t)1 << KNOWN_BITS, sizeof *collator->known);
  struct known_element *const known = &collator->known[known_place(bytes)];
  if (LIKELY(known->bytes == bytes)) return known;
  const struct span weights = ask_for_weights(collator->collation, element, &collator->scratch);
  if (weights.size > KNOWN_WEIGHTS) return NULL;
  *known = (struct known_element){.bytes = bytes,
                                  .size = (uint8_t)weights.size,
                                  .followers = collation_elements_followers(&collator->collation->elements, element)};
  memcpy(known->weights, weights.bytes, weights.size);
  return known;
}

/* Appends the weights of the UTF-8 characters that the text starts with, for as long as each is known to be an element,
 * or up to four bytes of ASCII, and returns their size. A malformed one is not known under the size that its first byte
 * gives. */
static NEVER_INLINE size_t append_known(const struct known_element *table, struct span text, struct buffer *key) {
  enum { MOST_BYTES = 64 };
  static const uint8_t sizes[16] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 4};
  const size_t stop = size_min(text.size, MOST_BYTES);
  uint8_t *out = buffer_reserve(key, stop * KNOWN_WEIGHTS);
  size_t at = 0;
  while (at < stop && (bytes_load32(text.bytes + at) & (uint32_t)(0x80 * BYTES_ONES))) {
    const size_t end = at + sizes[text.bytes[at] >> 4];
    const uint64_t bytes = known_bytes((struct span){text.bytes + at, end - at});
    const struct known_element *const known = &table[known_place(bytes)];
    if (known->bytes != bytes || end > text.size || known->followers & collation_follower_bit(text.bytes[end])) break;
    memcpy(out, known->weights, KNOWN_WEIGHTS);
    out += known->size;
    at = end;
  }
  buffer_end_at(key, out);
  return at;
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
    buffer_append(key, ask_for_weights(collation, span_first(text, size), &collator->scratch));
    return size;
  }
  memcpy(buffer_reserve(key, KNOWN_WEIGHTS), known->weights, KNOWN_WEIGHTS);
  key->size += known->size;
  return size;
}

/* Appends the weights of the ASCII that the text starts with, and returns its size. The last byte is left if it may
 * form an element with what follows. */
static ALWAYS_INLINE size_t append_ascii(const struct collation *collation, struct span text, struct buffer *key) {
  const struct translation done = collation->vector->translate(span_first(text, STRIDE), collation->ascii,
                                                               buffer_reserve(key, size_min(text.size, STRIDE)));
  const uint8_t last = text.bytes[done.read - 1];
  const bool is_left =
      done.read < text.size && collation->ascii_followers[last] & collation_follower_bit(text.bytes[done.read]);
  key->size += done.written - (is_left && collation->ascii[last]);
  return done.read - is_left;
}

void collator_append_weights(struct collator *collator, struct span text, struct buffer *key) {
  const struct collation *const collation = collator->collation;
  const size_t limit = key->size + size_min(collator->most_weights ? collator->most_weights : SIZE_MAX, MOST_WEIGHTS);
  /* What follows a NUL counts only if all before it is equal on every level. */
  while (collation->has_weights && text.size > 0 && text.bytes[0] != '\0' && key->size < limit) {
    size_t size = 0;
    /* The third byte tells another script from a lone accent. */
    if (text.size > 2 && text.bytes[2] >= ASCII && collator->known && collation->is_utf8)
      size = append_known(collator->known, text, key);
    else if (text.bytes[0] < ASCII && collation->ascii_is_simple)
      size = append_ascii(collation, text, key);
    if (size == 0) size = append_element(collator, text, key);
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

static void add_common(struct collation *collation, struct span weight) {
  const uint64_t word = bytes_load_leading(weight.bytes, weight.size);
  const size_t rank = rank_of(collation, word);
  if (collation->common_count == MOST_COMMON || (rank < collation->common_count && collation->common[rank] == word))
    return;
  memmove(&collation->common[rank + 1], &collation->common[rank], (collation->common_count++ - rank) * sizeof word);
  collation->common[rank] = word;
}

static void learn_ascii(struct collation *collation, struct buffer *scratch) {
  for (uint8_t byte = 1; byte < (uint8_t)ASCII; byte++) {
    const struct span weights = ask_library((struct span){&byte, 1}, scratch);
    if (weights.size > 0) add_common(collation, first_weight(weights));
  }
  collation->ascii_is_simple = !collation->elements.contracts_ascii;
  for (uint8_t byte = 1; byte < (uint8_t)ASCII; byte++) {
    const struct span codes = ask_for_weights(collation, (struct span){&byte, 1}, scratch);
    collation->ascii_is_simple &= codes.size <= 1;
    collation->ascii[byte] = codes.size > 0 ? codes.bytes[0] : 0;
    collation->ascii_followers[byte] = collation_elements_followers(&collation->elements, (struct span){&byte, 1});
  }
}

/* Do the weights of some mixed texts come out as the C library's own, and in strcoll's order? */
static bool passes_self_check(const struct collation *collation) {
  static const char texts[][BYTES_PADDING + 32] = {"-a b", "ab",  "A-c 10",         "Chaa, ll/dzs.9",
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
    passes = span_equal(buffer_span(&keys[1]), ask_for_weights(collation, span_of_string(texts[i]), &expected)) &&
             (order == 0 || (order < 0) == (strcoll(texts[i - 1], texts[i]) < 0));
  }
  collator_release(&collator);
  buffer_release(&keys[0]);
  buffer_release(&keys[1]);
  buffer_release(&expected);
  return passes;
}

struct collation *collation_create(void) {
  return collation_elements_are_bytes() ? NULL : memory_allocate_zeroed(1, sizeof(struct collation));
}

void collation_learn(struct collation *collation) {
  collation->vector = vector_select();
  collation->is_utf8 = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
  if (!collation_elements_init(&collation->elements)) return;
  struct buffer scratch = {0};
  learn_ascii(collation, &scratch);
  buffer_release(&scratch);
  collation->has_weights = true;
  collation->has_weights = passes_self_check(collation);
}
