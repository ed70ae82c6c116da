#include "check.h"

#include "sys/seating.h"

#include <sched.h>
#include <stdlib.h>

/* One thread plays both seats. The scheduler may move it too, so the rounds vote. */
void test_a_thread_leaves_a_shared_core_and_stays_unbound(void) {
  enum { ROUNDS = 20 };
  cpu_set_t before;
  cpu_set_t after;
  CHECK(sched_getaffinity(0, sizeof before, &before) == 0);
  size_t moves = 0;
  for (size_t round = 0; round < ROUNDS; round++) {
    struct seating *const seating = seating_create(2);
    const struct seat none = seating_take(seating, 0);
    seating_keep_apart();
    const int core = sched_getcpu();
    const struct seat first = seating_take(seating, 1);
    seating_keep_apart();
    moves += sched_getcpu() != core;
    seating_leave(first);
    seating_leave(none);
    free(seating);
  }
  CHECK(CPU_COUNT(&before) > 1 ? moves > ROUNDS / 2 : moves == 0);
  CHECK(sched_getaffinity(0, sizeof after, &after) == 0 && CPU_EQUAL(&before, &after));
}
