#include "sys/thread.h"

#include "sys/memory.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

/* Nothing recurses deeply, and the usual 8 MiB a thread would exhaust a limited address space. */
#define STACK_SIZE (512 * KIB)

void monitor_wait_at_most(struct monitor *monitor, double seconds) {
  const long second = 1000000000;
  struct timespec end = {0};
  (void)clock_gettime(CLOCK_REALTIME, &end);
  const long nanoseconds = end.tv_nsec + (long)(seconds * (double)second);
  end = (struct timespec){end.tv_sec + nanoseconds / second, nanoseconds % second};
  (void)pthread_cond_timedwait(&monitor->changed, &monitor->mutex, &end);
}

void turnstile_enter(struct turnstile *turnstile, uint64_t ticket) {
  monitor_enter(&turnstile->monitor);
  while (turnstile->next != ticket) monitor_wait(&turnstile->monitor);
  monitor_leave(&turnstile->monitor);
}

void turnstile_leave(struct turnstile *turnstile) {
  monitor_enter(&turnstile->monitor);
  turnstile->next++;
  monitor_notify(&turnstile->monitor);
  monitor_leave(&turnstile->monitor);
}

struct team_member {
  pthread_t thread;
  team_work *work;
  void *context;
  size_t number;
};

static void *run_member(void *argument) {
  const struct team_member *member = argument;
  member->work(member->context, member->number);
  return NULL;
}

void team_start(struct team *team, size_t wanted, team_work *work, void *context) {
  *team = (struct team){0};
  pthread_attr_t attributes;
  if (wanted == 0 || pthread_attr_init(&attributes) != 0) return;
  (void)pthread_attr_setstacksize(&attributes, STACK_SIZE); /* The default size works too. */
  team->members = memory_allocate_zeroed(wanted, sizeof *team->members);
  for (; team->size < wanted; team->size++) {
    struct team_member *member = &team->members[team->size];
    *member = (struct team_member){.work = work, .context = context, .number = team->size + 1};
    if (pthread_create(&member->thread, &attributes, run_member, member) != 0) break;
  }
  pthread_attr_destroy(&attributes);
}

void team_join(struct team *team) {
  for (size_t i = 0; i < team->size; i++) pthread_join(team->members[i].thread, NULL);
  free(team->members);
  *team = (struct team){0};
}

void team_run(size_t threads, team_work *work, void *context) {
  struct team team;
  team_start(&team, threads - 1, work, context);
  work(context, 0);
  team_join(&team);
}

void team_run_each(size_t count, team_work *work, void *context) {
  if (count == 0) return;
  struct team team;
  team_start(&team, count - 1, work, context);
  work(context, 0);
  for (size_t number = team.size + 1; number < count; number++) work(context, number);
  team_join(&team);
}

double thread_clock(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

long thread_times_slept(void) {
  struct rusage usage;
  return getrusage(RUSAGE_THREAD, &usage) == 0 ? usage.ru_nvcsw : 0;
}
