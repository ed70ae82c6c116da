/* Gives the space of merged runs back to the file system.
 *
 * Where the file system tells the device at once, a call waits behind whatever is being written, for up to a second,
 * and holds up the file's readers. So large runs are freed by a thread of their own. It rests after a call that had to
 * wait, unless the space is needed, and the requests that pile up meanwhile are joined. Their page cache it gives
 * up at once, so that the output takes that memory and not as much again. */
#ifndef OVCSORT_RUN_DISCARDER_H
#define OVCSORT_RUN_DISCARDER_H

#include "sys/temp_file.h"
#include "sys/thread.h"

struct temp_stretch {
  const struct temp_file *file;
  uint64_t start;
  uint64_t end;
};

struct discard_request {
  struct temp_stretch stretch;
  uint64_t cached_from; /* what lies before this has left the page cache */
};

/* Everything is guarded by the monitor. */
struct discarder {
  struct monitor monitor;
  struct team thread;
  struct discard_request *requests; /* oldest first */
  size_t count;
  size_t capacity;
  uint64_t backlog; /* bytes asked for and not yet free */
  uint64_t freed;
  uint64_t most_held; /* 0 until the first request */
  size_t waiters;
  bool closing;
};

#define DISCARDER_INITIALIZER ((struct discarder){.monitor = MONITOR_INITIALIZER})

/* `written` is the size of all runs so far. Waits if the files hold much more than at the first request, or if their
 * device is nearly full. */
void discarder_request(struct discarder *discarder, struct temp_stretch stretch, uint64_t written);

/* Forgets what is left to do, since the files are about to be closed. */
void discarder_destroy(struct discarder *discarder);

#endif
