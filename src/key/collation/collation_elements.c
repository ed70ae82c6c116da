/* The first table has a 32-bit number for each first byte. A negative one leads to a list, in the second table, of
 * what may follow that byte, longest first. An item is a 32-bit number, a size, and that many bytes; or, where the
 * number is negative, twice as many: the least and the greatest of a range. Items are padded to four bytes, and one
 * of size zero ends the list. */
#include "key/collation/collation_elements.h"

#include <langinfo.h>

struct item {
  struct span least;
  struct span greatest;
};

#ifdef __GLIBC__
bool collation_elements_are_bytes(void) {
  const char *const answer = nl_langinfo(_NL_COLLATE_NRULES);
  uint32_t levels; /* A number comes in the first bytes of the pointer. */
  memcpy(&levels, &answer, sizeof levels);
  return levels == 0;
}

static bool find_tables(struct collation_elements *elements) {
  elements->by_first_byte = (const uint8_t *)nl_langinfo(_NL_COLLATE_TABLEMB);
  elements->lists = (const uint8_t *)nl_langinfo(_NL_COLLATE_EXTRAMB);
  return elements->by_first_byte && elements->lists;
}
#else
/* A locale has no rules, as with musl, if strxfrm leaves text as it is. */
bool collation_elements_are_bytes(void) {
  static const char text[] = "aB-1 \xc3\xa9";
  char key[sizeof text];
  return strxfrm(key, text, sizeof key) == strlen(text) && strcmp(key, text) == 0;
}

static bool find_tables(struct collation_elements *elements) {
  (void)elements;
  return false;
}
#endif

static const uint8_t *list_for(const struct collation_elements *elements, uint8_t first_byte) {
  const int32_t entry = (int32_t)bytes_load32(elements->by_first_byte + sizeof entry * first_byte);
  return entry < 0 ? elements->lists - entry : NULL;
}

static bool next_item(const uint8_t **list, struct item *item) {
  if (!*list) return false;
  const bool is_range = (int32_t)bytes_load32(*list) < 0;
  const size_t size = (*list)[4];
  item->least = (struct span){*list + 5, size};
  item->greatest = (struct span){*list + 5 + (is_range ? size : 0), size};
  *list += size_round_up(5 + (is_range ? 2 * size : size), 4);
  return size > 0;
}

/* Whether the item's range holds something that starts with these bytes. */
static bool covers(const struct item *item, struct span bytes) {
  return span_compare(span_first(item->least, bytes.size), bytes) <= 0 &&
         span_compare(bytes, span_first(item->greatest, bytes.size)) <= 0;
}

bool collation_elements_init(struct collation_elements *elements) {
  if (!find_tables(elements)) return false;
  for (uint8_t byte = 1; byte < 0x80; byte++) {
    const uint8_t *list = list_for(elements, byte);
    for (struct item item; next_item(&list, &item);) elements->contracts_ascii |= item.least.bytes[0] < 0x80;
  }
  return true;
}

size_t collation_elements_first(const struct collation_elements *elements, struct span text) {
  const uint8_t *list = list_for(elements, text.bytes[0]);
  const struct span rest = span_after(text, 1);
  for (struct item item; next_item(&list, &item);)
    if (item.least.size <= rest.size && covers(&item, span_first(rest, item.least.size))) return 1 + item.least.size;
  return 1;
}

uint64_t collation_elements_followers(const struct collation_elements *elements, struct span start) {
  const uint8_t *list = list_for(elements, start.bytes[0]);
  const struct span rest = span_after(start, 1);
  uint64_t followers = 0;
  for (struct item item; next_item(&list, &item);) {
    if (item.least.size <= rest.size || !covers(&item, rest)) continue;
    const bool has_one_start =
        span_equal(span_first(item.least, rest.size + 1), span_first(item.greatest, rest.size + 1));
    followers |= has_one_start ? collation_follower_bit(item.least.bytes[rest.size]) : UINT64_MAX;
  }
  return followers;
}
