#include "sort/sweep.h"

#include "base/text_memory.h"
#include "run/woven_run.h"
#include "sort/mini_run.h"
#include "sort/range_cutter.h"

#include <stdlib.h>

/* Each mini-run is a leaf in the tree of every thread. Nearly sorted input leaves a tiny one of each batch for the next
 * run, so this many of those are merged. Tiny is under this part of a batch. */
enum { MOST_TINY_RUNS = 32, TINY_RUNS_PER_BATCH = 16 };

/* Blocks that no range will read again: from `first` up to `end`, which is not among them and may be NULL. */
struct dead_chain {
  struct block *first;
  const struct block *end;
};

struct sweep_member {
  _Alignas(2 * CACHE_LINE) struct sweep *sweep;
  size_t number;
  struct block_pool *pool;
  struct merge merge;
  struct run_writer *writer; /* of its strand in `run` */
  struct woven_run *run;
  uint64_t pieces;
  uint8_t *write_buffers; /* kept from run to run */
  struct buffer freeing;  /* dead chains */

  /* Guarded by the sweep's monitor: */
  struct buffer dead;      /* likewise */
  struct run_list waiting; /* for the next run */
  size_t held;             /* its mini-runs that still have blocks in the sweep */
};

/* A key range from when it is planned until its blocks are given back. */
struct slot {
  struct cut_range range;
  struct woven_run *run;
  size_t member; /* that writes it */
  size_t frames;
  bool is_written;
};

struct sweep {
  const struct row_order *order;
  const struct budget *budget;
  struct temp_store *store;
  struct sweep_member *members;

  struct monitor monitor;     /* guards the rest */
  struct range_cutter cutter; /* its labels are the members' numbers */
  size_t waiting_count;
  struct slot *slots; /* a ring, with one for each thread */
  uint64_t planned;
  uint64_t retired;
  struct woven_run **runs;
  size_t run_count;
  size_t run_capacity;
};

struct sweep *sweep_create(const struct row_order *order, const struct budget *budget, struct temp_store *store) {
  struct sweep *const sweep = memory_allocate(sizeof *sweep);
  *sweep = (struct sweep){.order = order,
                          .budget = budget,
                          .store = store,
                          .members = memory_allocate_private(budget->threads * sizeof *sweep->members),
                          .monitor = MONITOR_INITIALIZER,
                          .cutter.order = order,
                          .slots = memory_allocate_zeroed(budget->threads, sizeof *sweep->slots)};
  return sweep;
}

struct sweep_member *sweep_join(struct sweep *sweep, size_t number, struct block_pool *pool) {
  struct sweep_member *const member = &sweep->members[number];
  member->sweep = sweep;
  member->number = number;
  member->pool = pool;
  merge_init(&member->merge, sweep->order, NULL);
  return member;
}

static bool is_tiny(const struct sweep *sweep, const struct run *run) {
  return run->size < sweep->budget->input_bytes / TINY_RUNS_PER_BATCH;
}

static void take_back_tiny_runs(struct sweep_member *member, struct run_list *taken) {
  struct run_list *const waiting = &member->waiting;
  size_t tiny = 0;
  for (size_t i = 0; i < waiting->count; i++) tiny += is_tiny(member->sweep, &waiting->runs[i]);
  if (tiny < MOST_TINY_RUNS) return;
  const size_t count = waiting->count;
  waiting->count = 0;
  for (size_t i = 0; i < count; i++)
    run_list_add(is_tiny(member->sweep, &waiting->runs[i]) ? taken : waiting, waiting->runs[i]);
  member->held -= tiny;
  member->sweep->waiting_count -= tiny;
}

void sweep_add(struct sweep_member *member, struct run_list *mini_runs) {
  struct sweep *const sweep = member->sweep;
  monitor_enter_eagerly(&sweep->monitor);
  const struct row *const reached = row_copy_get(&sweep->cutter.reached);
  for (struct run *run = mini_runs->runs; run < mini_runs->runs + mini_runs->count; run++) {
    struct block *const upper = reached ? mini_run_cut(run, reached, &member->merge, member->pool) : NULL;
    if (upper) range_cutter_add(&sweep->cutter, upper, member->number);
    run_list_add(&member->waiting, *run);
    sweep->waiting_count += run->first != NULL;
    member->held += (size_t)(upper != NULL) + (run->first != NULL);
  }
  mini_runs->count = 0;
  take_back_tiny_runs(member, mini_runs);
  monitor_leave(&sweep->monitor);
}

static void begin_run(struct sweep *sweep) {
  for (size_t number = 0; number < sweep->budget->threads; number++) {
    struct run_list *const waiting = &sweep->members[number].waiting;
    for (size_t i = 0; i < waiting->count; i++) range_cutter_add(&sweep->cutter, waiting->runs[i].first, number);
    waiting->count = 0;
  }
  sweep->waiting_count = 0;
  sweep->runs = memory_grow(sweep->runs, &sweep->run_capacity, sweep->run_count + 1, sizeof(struct woven_run *));
  sweep->runs[sweep->run_count++] = woven_run_create(sweep->budget->threads);
}

static bool can_plan(const struct sweep *sweep) {
  return sweep->planned - sweep->retired < sweep->budget->threads && sweep->cutter.count + sweep->waiting_count > 0;
}

/* Of blocks with about this size in all. The run ends with the range if no block is left. */
static void cut_next_range(struct range_cutter *cutter, size_t size, struct cut_range *range) {
  range_cutter_start(cutter);
  range_cutter_begin(cutter, range);
  for (size_t taken = 0; taken < size && range_cutter_next_row(cutter);) taken += range_cutter_take(cutter)->size;
  range_cutter_reach_next(cutter);
  range_cutter_end(cutter, range);
  range_cutter_drop_ended(cutter);
}

static struct slot *plan_range(struct sweep *sweep, size_t member) {
  struct slot *const slot = &sweep->slots[sweep->planned++ % sweep->budget->threads];
  if (!sweep->cutter.reached.exists) begin_run(sweep);
  cut_next_range(&sweep->cutter, budget_sweep_range(sweep->budget, sweep->cutter.count), &slot->range);
  slot->run = sweep->runs[sweep->run_count - 1];
  slot->member = member;
  slot->is_written = false;
  return slot;
}

static void end_strand(struct sweep_member *member) {
  if (member->writer) woven_run_set_strand(member->run, member->number, run_writer_finish(member->writer));
  member->writer = NULL;
}

static void begin_strand(struct sweep_member *member, struct woven_run *run) {
  const struct sweep *const sweep = member->sweep;
  struct run_writer_layout layout = sweep->budget->spill;
  if (!member->write_buffers) member->write_buffers = text_memory_allocate(ordered_writer_memory_size(&layout.buffers));
  layout.buffers.memory = member->write_buffers;
  member->writer = run_writer_create(sweep->store, sweep->order, layout);
  member->run = run;
  member->pieces = 0;
}

static void write_range(struct sweep_member *member, struct slot *slot) {
  if (member->run != slot->run) {
    end_strand(member);
    begin_strand(member, slot->run);
  }
  cut_range_start_merge(&slot->range, &member->merge);
  merge_drain(&member->merge, run_writer_begin_piece(member->writer, 0, member->pieces++));
  slot->frames = run_writer_end_piece(member->writer, 0);
}

/* Ranges share the blocks that straddle their bounds, so they give their blocks back in order. */
static void retire_ranges(struct sweep *sweep) {
  for (; sweep->retired < sweep->planned; sweep->retired++) {
    const struct slot *const slot = &sweep->slots[sweep->retired % sweep->budget->threads];
    if (!slot->is_written) return;
    woven_run_add_piece(slot->run, slot->member, slot->frames);
    for (const struct range_part *part = slot->range.parts; part < slot->range.parts + slot->range.count; part++) {
      struct sweep_member *const owner = &sweep->members[part->place->label];
      const struct dead_chain chain = {part->first, part->is_last ? NULL : part->last};
      if (chain.first != chain.end) buffer_append(&owner->dead, (struct span){(const uint8_t *)&chain, sizeof chain});
      if (!part->is_last) continue;
      owner->held--;
      free(part->place);
    }
  }
}

static void free_blocks(struct sweep_member *member) {
  for (size_t at = 0; at < member->freeing.size; at += sizeof(struct dead_chain)) {
    struct dead_chain chain;
    memcpy(&chain, member->freeing.bytes + at, sizeof chain);
    for (struct block *next; chain.first != chain.end; chain.first = next) {
      next = chain.first->next;
      block_pool_release(member->pool, chain.first);
    }
  }
  member->freeing.size = 0;
}

bool sweep_advance(struct sweep_member *member) {
  struct sweep *const sweep = member->sweep;
  monitor_enter_eagerly(&sweep->monitor);
  while (member->dead.size == 0 && member->held > 0 && !can_plan(sweep)) monitor_wait(&sweep->monitor);
  const bool has_work = member->dead.size > 0 || member->held > 0;
  if (member->dead.size == 0 && has_work) {
    struct slot *const slot = plan_range(sweep, member->number);
    monitor_leave(&sweep->monitor);
    write_range(member, slot);
    monitor_enter_eagerly(&sweep->monitor);
    slot->is_written = true;
    const uint64_t retired = sweep->retired;
    retire_ranges(sweep);
    if (sweep->retired > retired) monitor_notify(&sweep->monitor);
  }
  buffer_swap(&member->dead, &member->freeing);
  monitor_leave(&sweep->monitor);
  free_blocks(member);
  return has_work;
}

size_t sweep_run_count(const struct sweep *sweep) { return sweep->run_count; }

size_t sweep_held(struct sweep_member *member) {
  monitor_enter(&member->sweep->monitor);
  const size_t held = member->held;
  monitor_leave(&member->sweep->monitor);
  return held;
}

void sweep_leave(struct sweep_member *member, struct merge *rest_of_run, struct run_list *waiting) {
  end_strand(member);
  buffer_swap(&member->dead, &member->freeing);
  free_blocks(member);
  const struct range_cutter *const cutter = &member->sweep->cutter;
  merge_restart(rest_of_run, row_copy_get(&cutter->reached));
  for (size_t i = 0; i < cutter->count; i++) {
    const struct run_place *const place = cutter->places[i];
    if (place->label == member->number) (void)merge_add(rest_of_run, place->open ? place->open : place->next, NULL);
  }
  run_list_add_all(waiting, &member->waiting);
  run_list_release(&member->waiting);
  text_memory_free(member->write_buffers);
  buffer_release(&member->dead);
  buffer_release(&member->freeing);
  merge_release(&member->merge);
}

void sweep_finish(struct sweep *sweep, struct run_list *runs) {
  for (size_t i = 0; i < sweep->run_count; i++) run_list_add(runs, woven_run_finish(sweep->runs[i]));
  for (size_t i = 0; i < sweep->budget->threads; i++) cut_range_release(&sweep->slots[i].range);
  range_cutter_release(&sweep->cutter);
  free(sweep->slots);
  free(sweep->runs);
  free(sweep->members);
  free(sweep);
}
