#include "plan/bind_notations.h"

#include "base/report.h"

#include <stdlib.h>

/* The keys that take one of the options: those of the left side, as many of the right if there is one, and the further
 * ones. */
struct takers {
  struct key **keys;
  size_t count;
  size_t capacity;
  size_t right_count;
};

static void offer(struct takers *takers, struct key *key, bool (*takes)(const struct key *key)) {
  if (!takes(key)) return;
  takers->keys = memory_grow(takers->keys, &takers->capacity, takers->count + 1, sizeof(struct key *));
  takers->keys[takers->count++] = key;
}

static struct takers list_takers(const struct plan *plan, bool (*takes)(const struct key *key)) {
  struct takers takers = {0};
  for (size_t side = 0; side < plan->side_count; side++)
    for (size_t i = 0; i < plan->orderings[side].key_count; i++) offer(&takers, &plan->orderings[side].keys[i], takes);
  takers.right_count = plan->side_count > 1 ? takers.count / 2 : 0;
  struct key *key;
  for (size_t i = 0; (key = plan_further_key(plan, i, NULL)); i++) offer(&takers, key, takes);
  return takers;
}

/* A key's place among the takers, if each of the right side goes with its partner on the left. */
static size_t shared_place(const struct takers *takers, size_t number) {
  return number >= takers->right_count ? number - takers->right_count : number;
}

/* One format serves all date keys. Several pair off with them in order, with or without those of the right side. */
static void bind_date_formats(const struct plan *plan) {
  const struct text_list *const formats = &plan->spec->date_formats;
  if (formats->count == 0) return;
  const struct takers takers = list_takers(plan, key_takes_format);
  const size_t keys = takers.count - takers.right_count;
  if (formats->count > 1 && keys > 1 && formats->count != keys && formats->count != takers.count)
    report_failure("--date-format is given %zu times for %zu date keys (give it once, or once for each)",
                   formats->count, keys);
  for (size_t i = 0; i < takers.count; i++) {
    size_t chosen = formats->count - 1;
    if (formats->count == keys) chosen = shared_place(&takers, i);
    if (formats->count == takers.count) chosen = i;
    takers.keys[i]->notation = (struct notation){.date_format = formats->texts[chosen]};
  }
  free(takers.keys);
}

/* Likewise, but both sides have the same. Without any file, the keys have the levels of a .ovc file. */
static void bind_levels(struct plan *plan) {
  const struct text_list *const files = &plan->spec->level_files;
  plan->levels = memory_allocate_zeroed(files->count, sizeof *plan->levels);
  for (size_t i = 0; i < files->count; i++) levels_read_file(&plan->levels[i], files->texts[i]);
  const struct takers takers = list_takers(plan, key_takes_levels);
  const size_t keys = takers.count - takers.right_count;
  if (files->count > 0 && (files->count > 1 ? keys != files->count : keys == 0))
    report_failure("--levels is given %zu times for %zu keys such as -k1,1:levels (give it once, or once for each)",
                   files->count, keys);
  for (size_t i = 0; i < takers.count; i++) {
    struct notation *const notation = &takers.keys[i]->notation;
    if (files->count > 0) notation->levels = &plan->levels[shared_place(&takers, i) % files->count];
    if (!notation->levels) report_failure("a key with the flag 'levels' needs --levels=FILE");
  }
  free(takers.keys);
}

void bind_notations(struct plan *plan) {
  bind_date_formats(plan);
  bind_levels(plan);
}
