/* The key type "ip": IPv4 addresses, then IPv6 ones, by value. Of equal addresses, the one with the shorter /prefix
 * comes first. Then come those with a %zone or a :port, by the zone's name and then by the port's number. */
#include "key/encoding.h"
#include "key/type/digits.h"
#include "key/type/key_type.h"

#include <arpa/inet.h>
#include <inttypes.h>

enum { TAG_V4 = 0x44, TAG_V6 = 0x46, V4_SIZE = 4, V6_SIZE = 16, PORT_SIZE = 3 };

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

/* An address, and what is written around it, as in 10.0.0.9:443 and [fe80::9%eth0]:80. */
struct endpoint {
  struct span address;
  struct span zone; /* with its percent sign */
  struct span port; /* with its colon */
};

static struct endpoint take_apart(struct span text) {
  const size_t bracket = span_find(text, ']');
  const size_t colon = span_find(text, ':');
  struct endpoint endpoint = {.address = text};
  if (text.bytes[0] == '[' && bracket < text.size)
    endpoint = (struct endpoint){span_after(span_first(text, bracket), 1), .port = span_after(text, bracket + 1)};
  else if (colon < text.size && !memchr(text.bytes + colon + 1, ':', text.size - colon - 1))
    endpoint = (struct endpoint){span_first(text, colon), .port = span_after(text, colon)};
  endpoint.zone = span_after(endpoint.address, span_find(endpoint.address, '%'));
  endpoint.address.size -= endpoint.zone.size;
  return endpoint;
}

/* Gives the port plus one, or 0 for none. */
static bool read_port(struct span text, uint64_t *port) {
  *port = 0;
  if (text.size == 0) return true;
  if (!take_byte(&text, ':') || text.size == 0 || text.size > strlen("65535") || digits_leading(text).size < text.size)
    return false;
  *port = digits_push(0, text) + 1;
  return *port <= UINT16_MAX + 1;
}

/* Makes the key, of this size, that of the network which the address is in. */
static void keep_network(uint8_t *key, size_t size, struct grain grain) {
  const size_t bits = size_min((size_t)grain.count, 8 * (size - 2));
  for (size_t at = bits / 8; at < size - 2; at++) key[1 + at] &= (uint8_t)(at == bits / 8 ? 0xff00 >> bits % 8 : 0);
  key[size - 1] = (uint8_t)bits;
}

static enum cell_result append(struct buffer *out, struct span text, const struct key *key,
                               struct key_context *context) {
  (void)context;
  text = span_trim(span_trim_cr(text));
  if (text.size == 0) return CELL_EMPTY;
  const struct endpoint endpoint = take_apart(text);
  const bool is_v6 = span_find(endpoint.address, ':') < endpoint.address.size;
  uint8_t *const at = buffer_reserve(out, V6_SIZE + 2 + encoding_bound(endpoint.zone.size) + PORT_SIZE);
  const size_t size = is_v6 ? encode_v6(at, endpoint.address) : encode_v4(at, endpoint.address);
  uint64_t port;
  if (size == 0 || !read_port(endpoint.port, &port) || endpoint.zone.size == 1 || (endpoint.zone.size > 0 && !is_v6) ||
      span_find(endpoint.zone, ' ') < endpoint.zone.size)
    return CELL_OTHER;
  uint8_t *end = at + size;
  if (key->grain.exists) {
    keep_network(at, size, key->grain);
  } else if (endpoint.zone.size > 0 || port > 0) {
    if (span_find(endpoint.address, '/') < endpoint.address.size) return CELL_OTHER;
    end[-1]++; /* A prefix longer than any says that more follows. */
    end = encode_integer(encode_text(end, endpoint.zone), port, PORT_SIZE);
  }
  buffer_end_at(out, end);
  return CELL_VALUE;
}

static uint32_t encode_vector(const struct text_vector *texts, const struct key *key, const struct key_context *context,
                              uint64_t *words) {
  (void)context;
  uint32_t unsuited = 0;
  for (size_t i = 0; i < texts->count; i++) {
    uint8_t bytes[sizeof *words] = {0};
    const size_t size = encode_v4(bytes, span_skip_blanks(text_vector_at(texts, i)));
    unsuited |= (uint32_t)(size == 0) << i;
    if (UNLIKELY(key->grain.exists) && size > 0) keep_network(bytes, size, key->grain);
    words[i] = (bytes_load_big(bytes) ^ key_inversion(key) << 8) | size;
  }
  return unsuited;
}

static const struct notation_rules address = {.noun = "an IP address", .advice = "--null=TEXT makes such a cell empty"};

static bool read_grain(struct span text, struct grain *grain) {
  if (text.size == 0 || text.size > 3 || digits_leading(text).size < text.size) return false;
  *grain = (struct grain){true, digits_push(0, text), 0};
  return grain->count <= UINT64_C(8) * V6_SIZE;
}

static void spell_grain(struct buffer *out, struct grain grain) { buffer_print(out, "%" PRIu64, grain.count); }

static bool spell_start(struct buffer *out, const uint8_t *bytes, const struct key *key) {
  (void)key;
  char text[INET6_ADDRSTRLEN];
  const bool is_v6 = bytes[0] == TAG_V6;
  if (!inet_ntop(is_v6 ? AF_INET6 : AF_INET, bytes + 1, text, sizeof text)) return false;
  buffer_print(out, "%s/%d", text, bytes[1 + (is_v6 ? V6_SIZE : V4_SIZE)]);
  return true;
}

extern const struct key_type ip_type;
static const struct coarsening coarsening = {&ip_type, "ip/24", read_grain, spell_grain, spell_start, false};

const struct key_type ip_type = {.coarsening = &coarsening,
                                 .name = "ip",
                                 .flag = 1 << 14,
                                 .traits = TRAIT_SKIPS_BLANKS | TRAIT_NEEDS_VERSION_2,
                                 .revision = REVISED_IN_1_2,
                                 .notation = &address,
                                 .append = append,
                                 .encode_vector = encode_vector};
