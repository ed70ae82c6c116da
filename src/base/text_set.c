#include "base/text_set.h"

#include <stdlib.h>

#include "base/checksum.h"
#include "base/memory.h"
#include "base/work_count.h"

enum { FIRST_SLOTS = 32 };

static struct span text_at(const struct text_set *set, size_t number) {
  return span_after(span_first(buffer_span(&set->texts), set->ends[number]), number > 0 ? set->ends[number - 1] : 0);
}

/* The slot that has the text, or the empty one where it belongs. */
static size_t *slot_for(const struct text_set *set, struct span text) {
  for (size_t at = (size_t)checksum_of(text, 0);; at++) {
    size_t *const slot = &set->slots[at & (set->slot_count - 1)];
    work_count_add(text.size);
    if (*slot == 0 || span_equal(text_at(set, *slot - 1), text)) return slot;
  }
}

static void grow(struct text_set *set) {
  free(set->slots);
  set->slot_count = size_max(4 * set->slot_count, FIRST_SLOTS);
  set->slots = memory_allocate_zeroed(set->slot_count, sizeof *set->slots);
  for (size_t number = 0; number < set->count; number++) *slot_for(set, text_at(set, number)) = number + 1;
}

size_t text_set_add(struct text_set *set, struct span text) {
  if (2 * set->count >= set->slot_count) grow(set);
  size_t *const slot = slot_for(set, text);
  if (*slot > 0) return *slot - 1;
  buffer_append(&set->texts, text);
  set->ends = memory_grow(set->ends, &set->capacity, set->count + 1, sizeof *set->ends);
  set->ends[set->count] = set->texts.size;
  *slot = ++set->count;
  return *slot - 1;
}

size_t text_set_find(const struct text_set *set, struct span text) {
  const size_t slot = set->count > 0 ? *slot_for(set, text) : 0;
  return slot > 0 ? slot - 1 : TEXT_SET_NONE;
}

void text_set_clear(struct text_set *set) {
  /* Slots that one large content has left are not wiped again for each small one. */
  if (set->slot_count > FIRST_SLOTS + 8 * set->count) set->slot_count = 0;
  if (set->slot_count > 0) memset(set->slots, 0, set->slot_count * sizeof *set->slots);
  set->count = set->texts.size = 0;
}

void text_set_release(struct text_set *set) {
  buffer_release(&set->texts);
  free(set->ends);
  free(set->slots);
  *set = (struct text_set){0};
}
