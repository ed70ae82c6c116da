#include "run/discarder.h"

#include "sys/memory.h"

#include <stdlib.h>

/* Smaller runs have seldom reached the disk, and are freed at once. */
#define LEAST_RUNS_FOR_THREAD (64 * MIB)

/* By what part of their first size the files may grow while space waits to be freed, and what part of the device's
 * free space that may be. */
enum { GROWTH_SHARE = 8, FREE_SPACE_SHARE = 4 };

/* The rest after a call that had to wait, in lengths of that call. */
enum { REST = 9 };

static void discard(struct temp_stretch stretch) {
  temp_file_discard(stretch.file, stretch.start, stretch.end - stretch.start);
}

/* Returns until when to rest. The monitor is held, except during the call. */
static double serve_oldest(struct discarder *discarder) {
  const struct temp_stretch stretch = discarder->requests[0].stretch;
  memmove(discarder->requests, discarder->requests + 1, --discarder->count * sizeof *discarder->requests);
  monitor_leave(&discarder->monitor);
  const long slept = thread_times_slept();
  const double start = thread_clock();
  discard(stretch);
  const double rest_end = thread_times_slept() == slept ? 0 : start + (1 + REST) * (thread_clock() - start);
  monitor_enter(&discarder->monitor);
  discarder->backlog -= stretch.end - stretch.start;
  discarder->freed += stretch.end - stretch.start;
  monitor_notify(&discarder->monitor);
  return rest_end;
}

/* Returns false if there was nothing to drop. The monitor is held, except during the call. */
static bool uncache_one(struct discarder *discarder) {
  for (size_t i = 0; i < discarder->count; i++) {
    struct discard_request *const request = &discarder->requests[i];
    const struct temp_stretch cached = {request->stretch.file, request->cached_from, request->stretch.end};
    if (cached.start == cached.end) continue;
    request->cached_from = cached.end;
    monitor_leave(&discarder->monitor);
    temp_file_uncache(cached.file, cached.start, cached.end - cached.start);
    monitor_enter(&discarder->monitor);
    return true;
  }
  return false;
}

static void serve_requests(void *context, size_t number) {
  (void)number;
  struct discarder *const discarder = context;
  monitor_enter(&discarder->monitor);
  for (double rest_end = 0; !discarder->closing;) {
    const double rest = discarder->waiters > 0 ? 0 : rest_end - thread_clock();
    if (discarder->count == 0)
      monitor_wait(&discarder->monitor);
    else if (rest <= 0)
      rest_end = serve_oldest(discarder);
    else if (!uncache_one(discarder))
      monitor_wait_at_most(&discarder->monitor, rest);
  }
  monitor_leave(&discarder->monitor);
}

static void enqueue(struct discarder *discarder, struct temp_stretch stretch) {
  discarder->backlog += stretch.end - stretch.start;
  for (size_t i = 0; i < discarder->count; i++) {
    struct temp_stretch *const earlier = &discarder->requests[i].stretch;
    if (earlier->file != stretch.file || earlier->end != stretch.start) continue;
    earlier->end = stretch.end;
    return;
  }
  discarder->requests =
      memory_grow(discarder->requests, &discarder->capacity, discarder->count + 1, sizeof *discarder->requests);
  discarder->requests[discarder->count++] = (struct discard_request){stretch, stretch.start};
}

static void wait_for_room(struct discarder *discarder, uint64_t written, uint64_t free_space) {
  discarder->waiters++;
  while (discarder->backlog > (written > discarder->freed + discarder->most_held ? 0 : free_space / FREE_SPACE_SHARE))
    monitor_wait(&discarder->monitor);
  discarder->waiters--;
}

void discarder_request(struct discarder *discarder, struct temp_stretch stretch, uint64_t written) {
  monitor_enter(&discarder->monitor);
  if (discarder->most_held == 0) {
    discarder->most_held = written + written / GROWTH_SHARE;
    team_start(&discarder->thread, written >= LEAST_RUNS_FOR_THREAD, serve_requests, discarder);
  }
  const bool has_thread = discarder->thread.size > 0;
  if (has_thread) {
    enqueue(discarder, stretch);
    monitor_notify(&discarder->monitor);
    wait_for_room(discarder, written, temp_file_free_space(stretch.file));
  }
  monitor_leave(&discarder->monitor);
  if (!has_thread) discard(stretch);
}

void discarder_destroy(struct discarder *discarder) {
  monitor_enter(&discarder->monitor);
  discarder->closing = true;
  monitor_notify(&discarder->monitor);
  monitor_leave(&discarder->monitor);
  team_join(&discarder->thread);
  free(discarder->requests);
}
