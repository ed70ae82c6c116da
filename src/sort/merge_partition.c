#include "sort/merge_partition.h"

#include "os/thread.h"
#include "sort/range_cutter.h"
#include "sort/read_ahead.h"

#include <stdlib.h>

struct run_frames {
  bool is_stream; /* else the run is in memory, and has no frames */
  bool next_starts_frame;
};

struct merge_partition {
  struct monitor monitor;
  struct merge_layout layout;
  const atomic_bool *stop;
  struct work_timer *timer;
  struct read_ahead *ahead;
  struct range_cutter cutter;
  struct run_frames *frames; /* by run */
  bool within_group;         /* the cutter's `reached` is */
  struct cut_range *ranges;  /* by lane */
  uint64_t range_count;
  uint64_t weight_taken;
  bool done;
};

struct merge_partition *merge_partition_create(const struct row_order *order, const struct run *runs, size_t count,
                                               const struct merge_layout *layout, const atomic_bool *stop,
                                               struct work_timer *timer) {
  const size_t lanes = layout->output.lanes;
  const struct read_ahead_layout reading = {layout->frame_limit, layout->frame_size, layout->frame_allowance,
                                            layout->output.asynchronous ? lanes : 0, lanes};
  struct merge_partition *const partition = memory_allocate(sizeof *partition);
  *partition = (struct merge_partition){.monitor = MONITOR_INITIALIZER,
                                        .layout = *layout,
                                        .stop = stop,
                                        .timer = timer,
                                        .ahead = read_ahead_create(order, runs, count, reading),
                                        .cutter.order = order,
                                        .frames = memory_allocate_zeroed(count, sizeof *partition->frames),
                                        .ranges = memory_allocate_zeroed(lanes, sizeof *partition->ranges)};
  for (size_t i = 0; i < count; i++) {
    struct frame *frame = NULL;
    const bool is_stream = partition->frames[i].is_stream = runs[i].stream != NULL;
    const bool loaded = is_stream && read_ahead_take(partition->ahead, i, false, &frame) == FRAME_TAKEN;
    range_cutter_add(&partition->cutter, loaded ? frame->first : runs[i].first, i);
  }
  range_cutter_start(&partition->cutter);
  return partition;
}

void merge_partition_destroy(struct merge_partition *partition) {
  read_ahead_destroy(partition->ahead);
  for (size_t lane = 0; lane < partition->layout.output.lanes; lane++) cut_range_release(&partition->ranges[lane]);
  range_cutter_release(&partition->cutter);
  free(partition->ranges);
  free(partition->frames);
  free(partition);
}

/* Adds the next block to the range. Returns NULL if there is no memory to look beyond that block. */
static const struct block *take_block(struct merge_partition *partition, bool may_give_up) {
  const size_t run = partition->cutter.upcoming.winner;
  struct run_frames *const frames = &partition->frames[run];
  struct block *const block = partition->cutter.places[run]->next;
  const bool ends_frame = frames->is_stream && !block->next;
  if (ends_frame) {
    struct frame *frame = NULL;
    const enum frame_result result = read_ahead_take(partition->ahead, run, may_give_up, &frame);
    if (result == FRAME_NO_MEMORY) return NULL;
    if (result == FRAME_TAKEN) block->next = frame->first;
  }
  if (frames->next_starts_frame) read_ahead_retire(partition->ahead, run, partition->range_count);
  frames->next_starts_frame = ends_frame;
  return range_cutter_take(&partition->cutter);
}

/* Moves the cutter's bound, which is a row, back to the start of that row's group, and notes whether the
 * group began in `last_taken` or before. A run that combines groups holds each only once, so there the bound never
 * moves back past a block. */
static void align_to_group(struct merge_partition *partition, const struct row *last_taken) {
  const struct row_order *const order = partition->cutter.order;
  struct row_copy *const reached = &partition->cutter.reached;
  if (order->kind == ROW_WHOLE || !(order->combines_groups || order->keeps_groups)) return;
  if (order->has_wide_groups && order->kind == ROW_SEQUENCED) {
    partition->within_group = true; /* Else a prefix would have parted the two. */
    return;
  }
  if (order->has_wide_groups) row_copy_lower_to_group_start(reached);
  memset(reached->storage.bytes + reached->row.key_end, 0, ROW_SEQUENCE_SIZE);
  partition->within_group = order->keeps_groups && row_compare(order, last_taken, &reached->row) > 0;
}

/* Sets the cutter's bound to the shortest prefix of `next` that is above `last_taken`, if that parts the two rows'
 * groups. It bounds a range as well as the whole row does, and a bound is copied several times. */
static bool reach_prefix(struct merge_partition *partition, const struct row *last_taken, const struct row *next) {
  const struct row_order *const order = partition->cutter.order;
  if (!last_taken->bytes || order->kind == ROW_COMPARED) return false;
  uint32_t group_size = order->kind == ROW_WHOLE ? next->size : next->key_end;
  if (order->has_wide_groups) group_size = row_group_key_size(next);
  const uint32_t shared =
      (uint32_t)bytes_mismatch(last_taken->bytes, next->bytes, 0, size_min(last_taken->size, group_size));
  if (shared == group_size) return false;
  row_copy_assign(&partition->cutter.reached,
                  &(struct row){.bytes = next->bytes, .size = shared + 1, .key_size = shared + 1});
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

/* Takes a range's blocks and moves the cutter's bound to its end. To end between groups it may take twice as many. */
static void take_blocks(struct merge_partition *partition) {
  const uint64_t wanted = weight_to_take(partition);
  struct row last_taken = {0};
  bool out_of_memory = false;
  for (uint64_t weight = 0;;) {
    const struct row *const next = range_cutter_next_row(&partition->cutter);
    if (!next || out_of_memory || weight >= wanted) {
      partition->within_group = false;
      if (next && reach_prefix(partition, &last_taken, next)) return;
      row_copy_assign(&partition->cutter.reached, next);
      if (next) align_to_group(partition, &last_taken);
      if (!next || !partition->within_group) return;
      range_cutter_reach_next(&partition->cutter);
      if (out_of_memory || weight >= 2 * wanted) return;
    }
    const struct row first_row = *next;
    const struct block *const block = take_block(partition, weight > 0);
    out_of_memory = !block;
    if (out_of_memory) continue;
    last_taken = first_row;
    weight += block->weight;
    partition->weight_taken += block->weight;
  }
}

static void plan_range(struct merge_partition *partition, struct cut_range *range) {
  struct range_cutter *const cutter = &partition->cutter;
  range_cutter_begin(cutter, range);
  take_blocks(partition);
  range_cutter_end(cutter, range);
  partition->done = !range->high.exists;
}

void key_range_restart(const struct key_range *range, struct merge *merge) {
  cut_range_start_merge(range->plan, merge);
}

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
                               are_of_one_group(partition->cutter.order, &range->plan->low.row, &range->plan->high.row);
    range->weight = partition->weight_taken - weight_before;
    range->number = partition->range_count++;
    work_timer_stop(partition->timer, start);
  }
  monitor_leave(&partition->monitor);
  if (found) cut_range_start_merge(&partition->ranges[lane], merge);
  return found;
}
