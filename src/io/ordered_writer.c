#include "io/ordered_writer.h"

#include "base/buffer.h"
#include "base/text_memory.h"
#include "os/thread.h"

#include <stdlib.h>

/* Room for an oversized item is kept for the next one up to this size, since fresh pages are slow. */
#define KEPT_OVERSIZE (384 * KIB)

/* While an item above this size is written, the next oversized one is not made: a second is too much memory. */
#define LARGEST_OVERLAPPED (4 * MIB)

struct write_buffer {
  struct write_buffer *next;
  uint8_t *home;           /* its place in the writer's mapping */
  struct buffer oversized; /* for an item that does not fit there */
  uint8_t *bytes;          /* one of the two */
  size_t size;
  uint64_t piece;
  bool ends_piece;
};

struct lane_state {
  _Alignas(2 * CACHE_LINE) struct lane lane; /* first, so that the two convert */
  struct ordered_writer *writer;
  struct write_buffer *filling;
  uint64_t piece;
  struct condition has_spare;
  /* Guarded by the writer's monitor: */
  struct write_buffer *spare;      /* a stack, since the buffer used last is the warmest */
  struct write_buffer *queue;      /* full ones, oldest first */
  struct write_buffer **queue_end; /* the link to set when one is added */
};

struct ordered_writer {
  struct sink sink;
  struct ordered_writer_layout layout;
  struct lane_state *lanes;
  struct write_buffer *buffers;
  uint8_t *mapping;
  struct thread_group io_thread;
  struct monitor monitor;
  uint64_t piece;    /* the one being written */
  bool writing;      /* some thread is in write_ready */
  bool writes_alone; /* an item above LARGEST_OVERLAPPED */
  bool finishing;
  size_t awaiting_room; /* lanes */
};

/* Huge pages are used where that wastes little. */
static uint8_t *allocate_buffers(const struct ordered_writer_layout *layout) {
  const size_t size = ordered_writer_memory_size(layout);
  return layout->memory ? layout->memory : size >= HUGE_PAGE ? memory_map(size, true) : text_memory_allocate(size);
}

static void free_buffers(uint8_t *memory, const struct ordered_writer_layout *layout) {
  const size_t size = ordered_writer_memory_size(layout);
  if (layout->memory) return;
  if (size >= HUGE_PAGE)
    memory_unmap(memory, size);
  else
    text_memory_free(memory);
}

static struct lane_state *ready_lane(const struct ordered_writer *writer) {
  for (size_t i = 0; i < writer->layout.lanes; i++)
    if (writer->lanes[i].queue && writer->lanes[i].queue->piece == writer->piece) return &writer->lanes[i];
  return NULL;
}

/* Writes every buffer whose turn has come. The monitor is held, except during the writes. */
static void write_ready(struct ordered_writer *writer) {
  writer->writing = true;
  for (struct lane_state *state; (state = ready_lane(writer));) {
    struct write_buffer *const buffer = state->queue;
    state->queue = buffer->next;
    if (!state->queue) state->queue_end = &state->queue;
    if (writer->awaiting_room > 0 && buffer->bytes != buffer->home) condition_signal(&state->has_spare);
    writer->writes_alone = buffer->bytes != buffer->home && buffer->size > LARGEST_OVERLAPPED;
    monitor_leave(&writer->monitor);
    if (buffer->size) sink_write(writer->sink, (struct span){buffer->bytes, buffer->size});
    buffer_reset(&buffer->oversized, size_min(KEPT_OVERSIZE / 4, writer->layout.buffer_size));
    monitor_enter(&writer->monitor);
    writer->piece += buffer->ends_piece;
    const bool makes_room = buffer->ends_piece || writer->writes_alone;
    writer->writes_alone = false;
    for (size_t i = 0; writer->awaiting_room > 0 && makes_room && i < writer->layout.lanes; i++)
      condition_signal(&writer->lanes[i].has_spare);
    if (!state->spare) condition_signal(&state->has_spare);
    buffer->next = state->spare;
    state->spare = buffer;
  }
  writer->writing = false;
}

static void run_io_thread(void *context, size_t number) {
  (void)number;
  struct ordered_writer *const writer = context;
  monitor_enter(&writer->monitor);
  for (write_ready(writer); !writer->finishing; write_ready(writer)) monitor_wait(&writer->monitor);
  monitor_leave(&writer->monitor);
}

struct ordered_writer *ordered_writer_create(struct sink sink, struct ordered_writer_layout layout) {
  struct ordered_writer *const writer = memory_allocate(sizeof *writer);
  *writer = (struct ordered_writer){
      .sink = sink,
      .layout = layout,
      .lanes = memory_allocate_private(layout.lanes * sizeof *writer->lanes),
      .buffers = memory_allocate_zeroed(layout.lanes * layout.buffers_per_lane, sizeof *writer->buffers),
      .mapping = allocate_buffers(&layout),
      .monitor = MONITOR_INITIALIZER,
  };
  for (size_t i = 0; i < layout.lanes; i++) {
    writer->lanes[i].writer = writer;
    writer->lanes[i].has_spare = CONDITION_INITIALIZER;
    writer->lanes[i].queue_end = &writer->lanes[i].queue;
  }
  for (size_t i = layout.lanes * layout.buffers_per_lane; i-- > 0;) {
    struct lane_state *const state = &writer->lanes[i / layout.buffers_per_lane];
    writer->buffers[i].home = writer->mapping + i * (layout.buffer_size + BYTES_PADDING);
    writer->buffers[i].next = state->spare;
    state->spare = &writer->buffers[i];
  }
  thread_group_start(&writer->io_thread, layout.asynchronous, run_io_thread, writer);
  return writer;
}

struct lane *ordered_writer_lane(struct ordered_writer *writer, size_t number) {
  return &writer->lanes[number].lane;
}

void ordered_writer_finish(struct ordered_writer *writer) {
  monitor_enter(&writer->monitor);
  writer->finishing = true;
  monitor_notify(&writer->monitor);
  monitor_leave(&writer->monitor);
  thread_group_join(&writer->io_thread);
  free_buffers(writer->mapping, &writer->layout);
  for (size_t i = 0; i < writer->layout.lanes * writer->layout.buffers_per_lane; i++)
    buffer_release(&writer->buffers[i].oversized);
  free(writer->buffers);
  free(writer->lanes);
  free(writer);
}

static void take_buffer(struct lane_state *state, size_t size) {
  struct ordered_writer *const writer = state->writer;
  monitor_enter(&writer->monitor);
  while (!state->spare) condition_wait(&state->has_spare, &writer->monitor);
  struct write_buffer *const buffer = state->spare;
  state->spare = buffer->next;
  monitor_leave(&writer->monitor);
  buffer->bytes = size > writer->layout.buffer_size ? buffer_reserve(&buffer->oversized, size) : buffer->home;
  state->filling = buffer;
  state->lane = (struct lane){buffer->bytes, buffer->bytes + size_max(size, writer->layout.buffer_size),
                              writer->sink.takes_parts};
}

static void submit_buffer(struct lane_state *state, bool ends_piece) {
  struct ordered_writer *const writer = state->writer;
  struct write_buffer *const buffer = state->filling;
  buffer->next = NULL;
  buffer->size = (size_t)(state->lane.at - buffer->bytes);
  if (writer->sink.take_early && buffer->size > 0)
    buffer->size = writer->sink.take_early(writer->sink.context, buffer->bytes, buffer->size);
  buffer->piece = state->piece;
  buffer->ends_piece = ends_piece;
  monitor_enter(&writer->monitor);
  *state->queue_end = buffer;
  state->queue_end = &buffer->next;
  const bool due = !writer->writing && state->queue->piece == writer->piece;
  if (due && writer->io_thread.size == 0) write_ready(writer);
  monitor_leave(&writer->monitor);
  if (due) monitor_notify(&writer->monitor);
}

void lane_begin(struct lane *lane, uint64_t piece) {
  struct lane_state *const state = (void *)lane;
  INVARIANT(piece >= state->piece);
  state->piece = piece;
  take_buffer(state, 0);
}

void lane_end(struct lane *lane) { submit_buffer((void *)lane, true); }

static bool has_room_for_oversized(const struct lane_state *state) {
  for (const struct write_buffer *buffer = state->queue; buffer; buffer = buffer->next)
    if (buffer->bytes != buffer->home) return false;
  return state->piece == state->writer->piece && !state->writer->writes_alone;
}

void lane_await_room(struct lane *lane, size_t size) {
  struct lane_state *const state = (void *)lane;
  struct ordered_writer *const writer = state->writer;
  if (size <= writer->layout.buffer_size) return;
  if (state->filling->bytes != state->filling->home) lane_switch_buffer(lane, 0);
  monitor_enter(&writer->monitor);
  writer->awaiting_room++;
  while (!has_room_for_oversized(state)) condition_wait(&state->has_spare, &writer->monitor);
  writer->awaiting_room--;
  monitor_leave(&writer->monitor);
}

void lane_switch_buffer(struct lane *lane, size_t size) {
  submit_buffer((void *)lane, false);
  take_buffer((void *)lane, size);
}
