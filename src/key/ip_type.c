/* The key type "ip": IPv4 addresses, then IPv6 ones, by value. Of equal addresses, the one with the shorter /prefix
 * comes first. */
#include "key/digits.h"
#include "key/key_type.h"

#include <arpa/inet.h>

enum { TAG_V4 = 0x44, TAG_V6 = 0x46, V4_SIZE = 4, V6_SIZE = 16 };

/* Takes up to three digits. Returns false if there are none, or their value is above `most`. */
static ALWAYS_INLINE bool take_number(struct span *text, unsigned most, uint8_t *value) {
  const struct span digits = digits_leading(span_first(*text, 3));
  const uint64_t number = digits_value(bytes_load_little(digits.bytes), digits.size);
  *text = span_after(*text, digits.size);
  *value = (uint8_t)number;
  return digits.size > 0 && number <= most;
}

static ALWAYS_INLINE bool take_byte(struct span *text, uint8_t byte) {
  const bool is_there = text->size > 0 && text->bytes[0] == byte;
  *text = span_after(*text, is_there);
  return is_there;
}

/* An address alone counts as one with a prefix of all its bits. */
static ALWAYS_INLINE bool read_prefix(struct span rest, uint8_t bits, uint8_t *prefix) {
  *prefix = bits;
  return rest.size == 0 || (take_byte(&rest, '/') && take_number(&rest, bits, prefix) && rest.size == 0);
}

/* These two write a key and return its size, or return 0. inet_pton would refuse 192.168.001.001, which people pad to
 * sort it. */
static ALWAYS_INLINE size_t encode_v4(uint8_t *key, struct span text) {
  key[0] = TAG_V4;
  for (size_t i = 1; i <= V4_SIZE; i++)
    if ((i > 1 && !take_byte(&text, '.')) || !take_number(&text, UINT8_MAX, &key[i])) return 0;
  return read_prefix(text, 8 * V4_SIZE, &key[1 + V4_SIZE]) ? V4_SIZE + 2 : 0;
}

static size_t encode_v6(uint8_t *key, struct span text) {
  char address[INET6_ADDRSTRLEN] = {0};
  const size_t size = span_find(text, '/');
  if (size >= sizeof address || memchr(text.bytes, '\0', size)) return 0;
  memcpy(address, text.bytes, size);
  key[0] = TAG_V6;
  return inet_pton(AF_INET6, address, key + 1) == 1 &&
                 read_prefix(span_after(text, size), 8 * V6_SIZE, &key[1 + V6_SIZE])
             ? V6_SIZE + 2
             : 0;
}

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  (void)key;
  (void)context;
  text = span_trim(span_trim_cr(text));
  if (text.size == 0) return CELL_EMPTY;
  uint8_t *const at = buffer_reserve(out, V6_SIZE + 2);
  const size_t size = memchr(text.bytes, ':', text.size) ? encode_v6(at, text) : encode_v4(at, text);
  out->size += size;
  return size > 0 ? CELL_VALUE : CELL_OTHER;
}

static uint32_t encode_vector(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                              uint64_t *words) {
  (void)context;
  uint32_t unsuited = 0;
  for (size_t i = 0; i < texts->count; i++) {
    uint8_t bytes[sizeof *words] = {0};
    const size_t size = encode_v4(bytes, span_skip_blanks(text_vector_at(texts, i)));
    unsuited |= (uint32_t)(size == 0) << i;
    words[i] = (bytes_load_big(bytes) ^ key_inversion(key) << 8) | size;
  }
  return unsuited;
}

static const struct notation_rules address = {.noun = "an IP address", .advice = "--null=TEXT makes such a cell empty"};

const struct key_type ip_type = {.name = "ip",
                                 .flag = 1 << 14,
                                 .traits = TRAIT_SKIPS_BLANKS | TRAIT_NEEDS_VERSION_2,
                                 .notation = &address,
                                 .append = append,
                                 .encode_vector = encode_vector};
