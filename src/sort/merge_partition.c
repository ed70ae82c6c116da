#include "sort/merge_partition.h"

#include "os/thread.h"
#include "sort/read_ahead.h"

#include <stdlib.h>

struct source {
  struct block *next;  /* the first block that no range has taken, or NULL */
  struct block *open;  /* the last block taken, whose later rows may fall in later ranges; or NULL */
  struct block *first; /* where the range being planned starts in this run */
  bool is_stream;
  bool next_starts_frame;
  atomic_bool spent; /* a range found that no rows are left */
};

struct range_part {
  struct source *source;
  struct block *first;
  const struct block *last;
  bool ends_run;
};

/* Its bounds are copies, since the blocks that they came from may be gone before it is. */
struct range {
  struct row_copy low;
  struct row_copy high;
  struct range_part *parts;
  size_t part_count;
};

struct merge_partition {
  struct monitor monitor;
  const struct row_order *order;
  struct merge_layout layout;
  const atomic_bool *stop;
  struct work_timer *timer;
  struct read_ahead *ahead;
  struct source *sources;
  size_t source_count;
  struct row *next_rows;      /* by source: the first row of its next block */
  struct loser_tree upcoming; /* over those */
  struct row_copy reached;
  bool within_group;    /* `reached` is */
  struct range *ranges; /* by lane */
  uint64_t range_count;
  uint64_t weight_taken;
  bool uncut; /* one thread and nothing to read: the whole merge is one range */
  bool done;
};

static void set_next(const struct merge_partition *partition, size_t run, struct block *block) {
  partition->sources[run].next = block;
  if (!block) return;
  partition->next_rows[run] = block_first_row(block, partition->order->kind);
  block_prefetch_next(block);
}

struct merge_partition *merge_partition_create(const struct row_order *order, const struct run *runs, size_t count,
                                               const struct merge_layout *layout, const atomic_bool *stop,
                                               struct work_timer *timer) {
  const size_t lanes = layout->output.lanes;
  const struct read_ahead_layout reading = {layout->frame_limit, layout->frame_size, layout->frame_allowance,
                                            layout->output.asynchronous ? lanes : 0, lanes};
  struct merge_partition *const partition = memory_allocate(sizeof *partition);
  *partition = (struct merge_partition){.monitor = MONITOR_INITIALIZER,
                                        .order = order,
                                        .layout = *layout,
                                        .stop = stop,
                                        .timer = timer,
                                        .ahead = read_ahead_create(order, runs, count, reading),
                                        .sources = memory_allocate_zeroed(count, sizeof *partition->sources),
                                        .source_count = count,
                                        .next_rows = memory_allocate_zeroed(count, sizeof *partition->next_rows),
                                        .ranges = memory_allocate_zeroed(lanes, sizeof *partition->ranges),
                                        .uncut = lanes == 1};
  for (size_t lane = 0; lane < lanes; lane++)
    partition->ranges[lane] = (struct range){.parts = memory_resize(NULL, count, sizeof(struct range_part))};
  loser_tree_reset(&partition->upcoming, order, partition->next_rows, count);
  for (size_t i = 0; i < count; i++) {
    struct source *const source = &partition->sources[i];
    struct frame *frame = NULL;
    source->is_stream = runs[i].stream != NULL;
    partition->uncut &= !source->is_stream;
    const bool loaded = source->is_stream && read_ahead_take(partition->ahead, i, false, &frame) == FRAME_TAKEN;
    set_next(partition, i, loaded ? frame->first : runs[i].first);
    if (source->next) loser_tree_set_leaf(&partition->upcoming, i, 0);
  }
  loser_tree_build(&partition->upcoming);
  return partition;
}

void merge_partition_destroy(struct merge_partition *partition) {
  read_ahead_destroy(partition->ahead);
  for (size_t lane = 0; lane < partition->layout.output.lanes; lane++) {
    buffer_release(&partition->ranges[lane].low.storage);
    buffer_release(&partition->ranges[lane].high.storage);
    free(partition->ranges[lane].parts);
  }
  buffer_release(&partition->reached.storage);
  loser_tree_release(&partition->upcoming);
  free(partition->next_rows);
  free(partition->ranges);
  free(partition->sources);
  free(partition);
}

/* The first row of the block that comes next, or NULL. */
static const struct row *next_row(const struct merge_partition *partition) {
  return partition->upcoming.winner_code < OVC_FENCE ? &partition->next_rows[partition->upcoming.winner] : NULL;
}

/* Replaces the winner of the tree by the first row of the block after its own. */
static void move_on(struct merge_partition *partition, struct block *block) {
  struct loser_tree *const tree = &partition->upcoming;
  const struct row *const row = &partition->next_rows[tree->winner];
  const struct span before = row_key(row);
  set_next(partition, tree->winner, block);
  ovc_t code = loser_tree_fence(tree, tree->winner);
  if (block)
    code = loser_tree_code(tree, tree->winner,
                           bytes_mismatch(before.bytes, row->bytes, 0, size_min(before.size, row->key_size)));
  loser_tree_replace_winner(tree, code);
}

/* Adds the next block to the range. Returns false if there is no memory to look beyond that block. */
static bool take_block(struct merge_partition *partition, bool may_give_up) {
  const size_t run = partition->upcoming.winner;
  struct source *const source = &partition->sources[run];
  struct block *const block = source->next;
  const bool ends_frame = source->is_stream && !block->next;
  if (ends_frame) {
    struct frame *frame = NULL;
    const enum frame_result result = read_ahead_take(partition->ahead, run, may_give_up, &frame);
    if (result == FRAME_NO_MEMORY) return false;
    if (result == FRAME_TAKEN) block->next = frame->first;
  }
  if (source->next_starts_frame) read_ahead_retire(partition->ahead, run, partition->range_count);
  source->next_starts_frame = ends_frame;
  if (!source->first) source->first = block;
  source->open = block;
  move_on(partition, block->next);
  return true;
}

/* Moves the bound partition->reached, which is a row, back to the start of that row's group, and notes whether the
 * group began in `last_taken` or before. A run that combines groups holds each only once, so there the bound never
 * moves back past a block. */
static void align_to_group(struct merge_partition *partition, const struct row *last_taken) {
  const struct row_order *const order = partition->order;
  struct row_copy *const reached = &partition->reached;
  if (order->kind == ROW_WHOLE || !(order->combines_groups || order->keeps_groups)) return;
  if (order->has_wide_groups && order->kind == ROW_SEQUENCED) {
    partition->within_group = true; /* Else a prefix would have parted the two. */
    return;
  }
  if (order->has_wide_groups) row_copy_lower_to_group_start(reached);
  memset(reached->storage.bytes + reached->row.key_end, 0, ROW_SEQUENCE_SIZE);
  partition->within_group = order->keeps_groups && row_compare(order, last_taken, &reached->row) > 0;
}

/* Sets partition->reached to the shortest prefix of `next` that is above `last_taken`, if that parts the two rows'
 * groups. It bounds a range as well as the whole row does, and a bound is copied several times. */
static bool reach_prefix(struct merge_partition *partition, const struct row *last_taken, const struct row *next) {
  const struct row_order *const order = partition->order;
  if (!last_taken->bytes || order->kind == ROW_COMPARED) return false;
  uint32_t group_size = order->kind == ROW_WHOLE ? next->size : next->key_end;
  if (order->has_wide_groups) group_size = row_group_key_size(next);
  const uint32_t shared =
      (uint32_t)bytes_mismatch(last_taken->bytes, next->bytes, 0, size_min(last_taken->size, group_size));
  if (shared == group_size) return false;
  row_copy_assign(&partition->reached, &(struct row){.bytes = next->bytes, .size = shared + 1, .key_size = shared + 1});
  return true;
}

static uint64_t weight_to_take(const struct merge_partition *partition) {
  const uint64_t usual = partition->layout.range_weight;
  if (partition->layout.known_weight == 0) return usual;
  const uint64_t fair =
      (partition->layout.known_weight - partition->weight_taken) / (2 * partition->layout.output.lanes);
  return fair >= usual                                ? usual
         : fair > partition->layout.last_range_weight ? fair
                                                      : partition->layout.last_range_weight;
}

/* Takes a range's blocks and moves partition->reached to its end. To end between groups it may take twice as many. */
static void take_blocks(struct merge_partition *partition) {
  const uint64_t wanted = weight_to_take(partition);
  struct row last_taken = {0};
  bool out_of_memory = false;
  for (uint64_t weight = 0;;) {
    const struct row *const next = next_row(partition);
    if (!next || out_of_memory || weight >= wanted) {
      partition->within_group = false;
      if (next && reach_prefix(partition, &last_taken, next)) return;
      row_copy_assign(&partition->reached, next);
      if (next) align_to_group(partition, &last_taken);
      if (!next || !partition->within_group) return;
      /* Where runs combine, the rows that would combine must still be in one range. */
      row_copy_assign(&partition->reached, next);
      if (partition->order->combines_groups)
        memset(partition->reached.storage.bytes + partition->reached.row.key_end, 0, ROW_SEQUENCE_SIZE);
      if (out_of_memory || weight >= 2 * wanted) return;
    }
    const struct row first_row = *next;
    const uint64_t more = partition->sources[partition->upcoming.winner].next->weight;
    out_of_memory = !take_block(partition, weight > 0);
    if (out_of_memory) continue;
    last_taken = first_row;
    weight += more;
    partition->weight_taken += more;
  }
}

static void plan_range(struct merge_partition *partition, struct range *range) {
  for (size_t i = 0; i < partition->source_count; i++) {
    struct source *const source = &partition->sources[i];
    if (source->spent) source->open = NULL;
    source->first = partition->uncut ? source->next : source->open;
  }
  row_copy_assign(&range->low, row_copy_get(&partition->reached));
  if (!partition->uncut) take_blocks(partition);
  row_copy_assign(&range->high, row_copy_get(&partition->reached));
  partition->done = !range->high.exists;
  range->part_count = 0;
  for (size_t i = 0; i < partition->source_count; i++) {
    struct source *const source = &partition->sources[i];
    if (source->first)
      range->parts[range->part_count++] = (struct range_part){source, source->first, source->open, !source->next};
  }
}

static void start_merge(const struct range *range, struct merge *merge) {
  merge_restart(merge, row_copy_get(&range->low));
  if (range->high.exists) merge_stop_at(merge, &range->high.row);
  for (size_t i = 0; i < range->part_count; i++) {
    const struct range_part *const part = &range->parts[i];
    if (!merge_add(merge, part->first, part->last) && part->ends_run) part->source->spent = true;
  }
  merge_start(merge);
}

void key_range_restart(const struct key_range *range, struct merge *merge) { start_merge(range->plan, merge); }

/* For bounds that are whole rows. */
static bool are_of_one_group(const struct row_order *order, const struct row *a, const struct row *b) {
  if (!order->has_wide_groups)
    return span_equal((struct span){a->bytes, a->key_end}, (struct span){b->bytes, b->key_end}) &&
           (order->kind != ROW_COMPARED ||
            order->compare_payloads(order->context, row_payload(a), row_payload(b)) == 0);
  return span_equal((struct span){a->bytes, row_group_key_size(a)}, (struct span){b->bytes, row_group_key_size(b)}) &&
         span_equal(row_group_payload(a), row_group_payload(b));
}

bool merge_partition_next(struct merge_partition *partition, size_t lane, struct merge *merge,
                          struct key_range *range) {
  read_ahead_finish_range(partition->ahead, lane);
  monitor_enter(&partition->monitor);
  const bool found = !partition->done && !(partition->stop && *partition->stop);
  if (found) {
    const uint64_t start = work_timer_start(partition->timer);
    read_ahead_begin_range(partition->ahead, lane, partition->range_count);
    const uint64_t weight_before = partition->weight_taken;
    range->starts_within_group = partition->within_group;
    plan_range(partition, &partition->ranges[lane]);
    range->ends_within_group = partition->within_group;
    range->plan = &partition->ranges[lane];
    range->lies_within_group = range->starts_within_group && range->ends_within_group &&
                               are_of_one_group(partition->order, &range->plan->low.row, &range->plan->high.row);
    range->weight = partition->weight_taken - weight_before;
    range->number = partition->range_count++;
    work_timer_stop(partition->timer, start);
  }
  monitor_leave(&partition->monitor);
  if (found) start_merge(&partition->ranges[lane], merge);
  return found;
}
