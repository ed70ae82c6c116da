#include "sort/range_cutter.h"

#include "base/memory.h"

#include <stdlib.h>

void range_cutter_add(struct range_cutter *cutter, struct block *first, size_t label) {
  if (cutter->count == cutter->capacity) {
    cutter->places = memory_grow(cutter->places, &cutter->capacity, cutter->count + 1, sizeof(struct run_place *));
    cutter->next_rows = memory_resize(cutter->next_rows, cutter->capacity, sizeof *cutter->next_rows);
  }
  struct run_place *const place = memory_allocate(sizeof *place);
  *place = (struct run_place){.next = first, .label = label};
  cutter->next_rows[cutter->count] = first ? block_first_row(first, cutter->order->kind) : (struct row){0};
  cutter->places[cutter->count++] = place;
}

void range_cutter_drop_ended(struct range_cutter *cutter) {
  size_t kept = 0;
  for (size_t i = 0; i < cutter->count; i++) {
    if (!cutter->places[i]->open && !cutter->places[i]->next) continue;
    cutter->next_rows[kept] = cutter->next_rows[i];
    cutter->places[kept++] = cutter->places[i];
  }
  cutter->count = kept;
}

void range_cutter_start(struct range_cutter *cutter) {
  loser_tree_reset(&cutter->upcoming, cutter->order, cutter->next_rows, cutter->count);
  for (size_t i = 0; i < cutter->count; i++) {
    if (!cutter->places[i]->next) continue;
    loser_tree_set_leaf(&cutter->upcoming, i, 0);
    block_prefetch_next(cutter->places[i]->next);
  }
  loser_tree_build(&cutter->upcoming);
}

void range_cutter_release(struct range_cutter *cutter) {
  for (size_t i = 0; i < cutter->count; i++) free(cutter->places[i]);
  free(cutter->places);
  free(cutter->next_rows);
  loser_tree_release(&cutter->upcoming);
  buffer_release(&cutter->reached.storage);
}

void range_cutter_begin(struct range_cutter *cutter, struct cut_range *range) {
  row_copy_assign(&range->low, row_copy_get(&cutter->reached));
  for (size_t i = 0; i < cutter->count; i++) cutter->places[i]->first = cutter->places[i]->open;
}

const struct block *range_cutter_take(struct range_cutter *cutter) {
  struct loser_tree *const tree = &cutter->upcoming;
  struct run_place *const place = cutter->places[tree->winner];
  struct row *const row = &cutter->next_rows[tree->winner];
  const struct span before = row_key(row);
  place->open = place->next;
  place->next = place->open->next;
  if (!place->first) place->first = place->open;
  ovc_t code = loser_tree_fence(tree, tree->winner);
  if (place->next) {
    *row = block_first_row(place->next, cutter->order->kind);
    code = loser_tree_code(tree, tree->winner,
                           bytes_mismatch(before.bytes, row->bytes, 0, size_min(before.size, row->key_size)));
    block_prefetch_next(place->next);
  }
  loser_tree_replace_winner(tree, code);
  return place->open;
}

void range_cutter_reach_next(struct range_cutter *cutter) {
  struct row_copy *const reached = &cutter->reached;
  row_copy_assign(reached, range_cutter_next_row(cutter));
  if (reached->exists && cutter->order->kind != ROW_WHOLE && cutter->order->combines_groups)
    memset(reached->storage.bytes + reached->row.key_end, 0, ROW_SEQUENCE_SIZE);
}

void range_cutter_end(struct range_cutter *cutter, struct cut_range *range) {
  row_copy_assign(&range->high, row_copy_get(&cutter->reached));
  range->parts = memory_grow(range->parts, &range->capacity, cutter->count, sizeof *range->parts);
  range->count = 0;
  for (size_t i = 0; i < cutter->count; i++) {
    struct run_place *const place = cutter->places[i];
    if (!place->first) continue;
    const bool is_last = !cutter->reached.exists || place->is_spent;
    range->parts[range->count++] = (struct range_part){place, place->first, place->open, !place->next, is_last};
    if (is_last) place->open = NULL;
  }
}

void cut_range_start_merge(const struct cut_range *range, struct merge *merge) {
  merge_restart(merge, row_copy_get(&range->low));
  if (range->high.exists) merge_stop_at(merge, &range->high.row);
  for (size_t i = 0; i < range->count; i++) {
    const struct range_part *const part = &range->parts[i];
    if (!merge_add(merge, part->first, part->last) && part->has_all_blocks) part->place->is_spent = true;
  }
  merge_start(merge);
}

void cut_range_release(struct cut_range *range) {
  buffer_release(&range->low.storage);
  buffer_release(&range->high.storage);
  free(range->parts);
}
