#include "sys/seating.h"

#include "sys/memory.h"

#include <sched.h>
#include <stdatomic.h>

enum { NO_CORE = -1 };

struct seating {
  size_t count;
  atomic_int cores[];
};

static _Thread_local struct seat seat;

struct seating *seating_create(size_t threads) {
  struct seating *const seating = memory_allocate_private(sizeof *seating + threads * sizeof *seating->cores);
  seating->count = threads;
  for (size_t i = 0; i < threads; i++) seating->cores[i] = NO_CORE;
  return seating;
}

struct seat seating_take(struct seating *seating, size_t number) {
  const struct seat earlier = seat;
  seat = (struct seat){.seating = seating, .number = number, .next_pause = 1};
  return earlier;
}

void seating_leave(struct seat earlier) {
  if (seat.seating) seat.seating->cores[seat.number] = NO_CORE;
  seat = earlier;
}

/* To a core that the team does not use, if there is one. If a call fails, the thread stays, or does without some. */
static void move_away(const struct seating *seating) {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  cpu_set_t unused = allowed;
  for (size_t i = 0; i < seating->count; i++) {
    const int core = seating->cores[i];
    if (core != NO_CORE) CPU_CLR((size_t)core, &unused);
  }
  if (CPU_COUNT(&unused) > 0 && sched_setaffinity(0, sizeof unused, &unused) == 0)
    (void)sched_setaffinity(0, sizeof allowed, &allowed);
}

static int note_core(void) {
  const int core = sched_getcpu(); /* NO_CORE if it fails */
  if (seat.seating->cores[seat.number] != core) seat.seating->cores[seat.number] = core;
  return core;
}

void seating_keep_apart(void) {
  if (!seat.seating) return;
  const int core = note_core();
  if (seat.pause > 0) {
    seat.pause--;
    return;
  }
  size_t sharers = 0;
  for (size_t i = 0; i < seat.seating->count; i++) sharers += seat.seating->cores[i] == core;
  if (sharers < 2 || core == NO_CORE) return;
  move_away(seat.seating);
  (void)note_core();
  seat.pause = seat.next_pause;
  seat.next_pause *= 2;
}
