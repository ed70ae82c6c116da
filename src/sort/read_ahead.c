#include "sort/read_ahead.h"

#include "base/heap.h"
#include "base/text_memory.h"
#include "os/thread.h"

#include <stdlib.h>

#define NO_RANGE UINT64_MAX

struct frame_queue {
  struct frame *first;
  struct frame *last;
  size_t count;
};

struct feed {
  struct run_stream *stream;
  struct frame_queue ready;
  struct frame_queue taken;
  struct row forecast; /* the first row of the last block loaded */
  bool started;
  size_t loading; /* frames */
  bool ended;
};

/* Everything is guarded by the monitor. */
struct read_ahead {
  struct monitor monitor;
  const struct row_order *order;
  struct read_ahead_layout layout;
  struct feed *feeds;
  size_t feed_count;
  struct heap urgency; /* the feeds that can take another loader */
  struct frame_queue retired;
  struct frame *spare;
  uint8_t *arena; /* a place for each of the first frame_limit frames */
  size_t frames_made;
  size_t frames_in_use;
  uint64_t *lane_ranges;
  const struct feed *awaited;   /* by the planner */
  struct condition for_planner; /* the monitor's own signal is for the I/O threads */
  struct thread_group io_threads;
  bool closing;
};

static void enqueue(struct frame_queue *queue, struct frame *frame) {
  frame->next = NULL;
  *(queue->first ? &queue->last->next : &queue->first) = frame;
  queue->last = frame;
  queue->count++;
}

static struct frame *dequeue(struct frame_queue *queue) {
  struct frame *const frame = queue->first;
  queue->first = frame->next;
  queue->count--;
  return frame;
}

static bool is_more_urgent(const void *order, const void *a, const void *b) {
  const struct feed *const feed_a = a;
  const struct feed *const feed_b = b;
  if (!feed_a->started || !feed_b->started) return feed_a->started == feed_b->started ? a < b : feed_b->started;
  return row_compare(order, &feed_a->forecast, &feed_b->forecast) < 0;
}

static bool takes_loader(const struct feed *feed) { return !feed->ended && feed->loading < feed->stream->loaders; }

static bool has_free_frame(const struct read_ahead *ahead) { return ahead->frames_in_use < ahead->layout.frame_limit; }

/* A run whose turn is far off must not take all frames while the one that is needed is loading. */
static bool can_load(const struct read_ahead *ahead) {
  enum { SHARES = 4, LEAST_SHARE = 2 };
  if (ahead->urgency.count == 0 || !has_free_frame(ahead)) return false;
  const struct feed *const feed = ahead->urgency.items[0];
  return feed->ready.count + feed->loading < size_max(ahead->layout.frame_limit / SHARES, LEAST_SHARE);
}

/* How many frames it counts as, besides itself. */
static size_t excess_of(const struct read_ahead *ahead, const struct frame *frame) {
  return size_excess(frame->size / ahead->layout.frame_allowance, 1);
}

static void recycle(struct read_ahead *ahead, struct frame *frame) {
  INVARIANT(ahead->frames_in_use > excess_of(ahead, frame));
  ahead->frames_in_use -= 1 + excess_of(ahead, frame);
  const bool home_will_do = frame->home && ahead->layout.frame_allowance <= ahead->layout.frame_size;
  if (frame->is_in_heap && (home_will_do || excess_of(ahead, frame) > 0)) {
    text_memory_free(frame->bytes);
    *frame = (struct frame){
        .bytes = frame->home, .home = frame->home, .capacity = frame->home ? ahead->layout.frame_size : 0};
  }
  frame->next = ahead->spare;
  ahead->spare = frame;
}

static size_t home_size(const struct read_ahead_layout *layout) {
  return size_round_up(layout->frame_size, CACHE_LINE) + BYTES_PADDING;
}

static size_t arena_size(const struct read_ahead_layout *layout) { return layout->frame_limit * home_size(layout); }

static struct frame *make_frame(struct read_ahead *ahead) {
  struct frame *const frame = memory_allocate_zeroed(1, sizeof *frame);
  if (ahead->frames_made == ahead->layout.frame_limit) return frame;
  if (!ahead->arena) ahead->arena = memory_map(arena_size(&ahead->layout), true);
  frame->bytes = frame->home = ahead->arena + ahead->frames_made++ * home_size(&ahead->layout);
  frame->capacity = ahead->layout.frame_size;
  return frame;
}

/* Called with the monitor held, which it lets go of meanwhile. */
static void load_most_urgent(struct read_ahead *ahead, size_t loader) {
  struct feed *const feed = ahead->urgency.items[0];
  struct frame *const frame = ahead->spare ? ahead->spare : make_frame(ahead);
  frame->size = 0;
  ahead->spare = frame->next;
  ahead->frames_in_use++;
  feed->loading++;
  if (!takes_loader(feed)) heap_remove(&ahead->urgency, feed);
  monitor_leave(&ahead->monitor);
  const bool loaded = feed->stream->load(feed->stream, frame, loader);
  monitor_enter(&ahead->monitor);
  ahead->frames_in_use += excess_of(ahead, frame);
  if (takes_loader(feed)) heap_remove(&ahead->urgency, feed);
  if (feed->stream->loaders > 1) feed->stream->end_turn(feed->stream);
  feed->loading--;
  feed->started = true;
  feed->ended = !loaded;
  if (loaded) {
    feed->forecast = block_first_row(frame->last, ahead->order->kind);
    enqueue(&feed->ready, frame);
    heap_push(&ahead->urgency, feed);
  } else {
    recycle(ahead, frame);
  }
  /* A needless wake-up costs as much as a small read. */
  if (ahead->awaited == feed || !loaded) condition_signal(&ahead->for_planner);
  if (loader == 0 && can_load(ahead)) monitor_notify(&ahead->monitor);
}

static void run_io_thread(void *context, size_t number) {
  struct read_ahead *const ahead = context;
  monitor_enter(&ahead->monitor);
  while (!ahead->closing) {
    if (can_load(ahead))
      load_most_urgent(ahead, number);
    else
      monitor_wait(&ahead->monitor);
  }
  monitor_leave(&ahead->monitor);
}

struct read_ahead *read_ahead_create(const struct row_order *order, const struct run *runs, size_t count,
                                     struct read_ahead_layout layout) {
  struct read_ahead *const ahead = memory_allocate(sizeof *ahead);
  *ahead = (struct read_ahead){.monitor = MONITOR_INITIALIZER,
                               .for_planner = CONDITION_INITIALIZER,
                               .order = order,
                               .layout = layout,
                               .feeds = memory_allocate_zeroed(count, sizeof *ahead->feeds),
                               .feed_count = count,
                               .urgency = {.before = is_more_urgent, .context = order},
                               .lane_ranges = memory_allocate_zeroed(layout.lanes, sizeof *ahead->lane_ranges)};
  for (size_t lane = 0; lane < layout.lanes; lane++) ahead->lane_ranges[lane] = NO_RANGE;
  size_t loaders = 0;
  for (size_t i = 0; i < count; i++) {
    ahead->feeds[i].stream = runs[i].stream;
    loaders += runs[i].stream ? runs[i].stream->loaders : 0;
    if (runs[i].stream) heap_push(&ahead->urgency, &ahead->feeds[i]);
  }
  thread_group_start(&ahead->io_threads, size_min(layout.io_threads, loaders), run_io_thread, ahead);
  return ahead;
}

static void free_frames(struct frame *frame) {
  while (frame) {
    struct frame *const next = frame->next;
    if (frame->is_in_heap) text_memory_free(frame->bytes);
    free(frame);
    frame = next;
  }
}

void read_ahead_destroy(struct read_ahead *ahead) {
  monitor_enter(&ahead->monitor);
  ahead->closing = true;
  monitor_notify(&ahead->monitor);
  monitor_leave(&ahead->monitor);
  thread_group_join(&ahead->io_threads);
  for (size_t i = 0; i < ahead->feed_count; i++) {
    const struct feed *const feed = &ahead->feeds[i];
    free_frames(feed->ready.first);
    free_frames(feed->taken.first);
    if (feed->stream) feed->stream->close(feed->stream);
  }
  free_frames(ahead->retired.first);
  free_frames(ahead->spare);
  memory_unmap(ahead->arena, arena_size(&ahead->layout));
  heap_release(&ahead->urgency);
  free(ahead->lane_ranges);
  free(ahead->feeds);
  free(ahead);
}

enum frame_result read_ahead_take(struct read_ahead *ahead, size_t run, bool may_give_up, struct frame **frame) {
  struct feed *const feed = &ahead->feeds[run];
  monitor_enter(&ahead->monitor);
  ahead->awaited = feed;
  while (!feed->ready.first && !feed->ended) {
    /* Retired frames come free when their ranges are merged. With none, waiting would be for ever. */
    const bool must_wait = !has_free_frame(ahead) && ahead->retired.first;
    if (!feed->loading && must_wait && may_give_up) break;
    if (feed->loading || must_wait)
      condition_wait(&ahead->for_planner, &ahead->monitor);
    else
      load_most_urgent(ahead, 0);
  }
  ahead->awaited = NULL;
  const enum frame_result result = feed->ready.first ? FRAME_TAKEN : feed->ended ? FRAME_NONE_LEFT : FRAME_NO_MEMORY;
  if (result == FRAME_TAKEN) enqueue(&feed->taken, *frame = dequeue(&feed->ready));
  monitor_leave(&ahead->monitor);
  return result;
}

void read_ahead_retire(struct read_ahead *ahead, size_t run, uint64_t range) {
  monitor_enter(&ahead->monitor);
  struct frame *const frame = dequeue(&ahead->feeds[run].taken);
  frame->last_range = range;
  enqueue(&ahead->retired, frame);
  monitor_leave(&ahead->monitor);
}

void read_ahead_begin_range(struct read_ahead *ahead, size_t lane, uint64_t range) {
  monitor_enter(&ahead->monitor);
  ahead->lane_ranges[lane] = range;
  monitor_leave(&ahead->monitor);
}

void read_ahead_finish_range(struct read_ahead *ahead, size_t lane) {
  monitor_enter(&ahead->monitor);
  ahead->lane_ranges[lane] = NO_RANGE;
  uint64_t oldest = NO_RANGE;
  for (size_t i = 0; i < ahead->layout.lanes; i++)
    oldest = ahead->lane_ranges[i] < oldest ? ahead->lane_ranges[i] : oldest;
  while (ahead->retired.first && ahead->retired.first->last_range < oldest) recycle(ahead, dequeue(&ahead->retired));
  const bool has_work = can_load(ahead);
  if (ahead->awaited && !ahead->awaited->loading) condition_signal(&ahead->for_planner);
  monitor_leave(&ahead->monitor);
  if (has_work) monitor_notify(&ahead->monitor);
}
