#include "os/thread.h"

#include "base/memory.h"
#include "os/signals.h"

#include <sched.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

/* Nothing recurses deeply, and the usual 8 MiB a thread would exhaust a limited address space. */
#define STACK_SIZE (512 * KIB)

void monitor_enter_eagerly(struct monitor *monitor) {
  enum { TRIES = 200 }; /* about as long as falling asleep and being woken */
  for (size_t tries = 0; tries < TRIES; tries++)
    if (pthread_mutex_trylock(&monitor->mutex) == 0) return;
  monitor_enter(monitor);
}

void monitor_wait_at_most(struct monitor *monitor, double seconds) {
  const long second = 1000000000;
  struct timespec end = {0};
  (void)clock_gettime(CLOCK_REALTIME, &end);
  const long nanoseconds = end.tv_nsec + (long)(seconds * (double)second);
  end = (struct timespec){end.tv_sec + nanoseconds / second, nanoseconds % second};
  (void)pthread_cond_timedwait(&monitor->changed, &monitor->mutex, &end);
}

struct turnstile_waiter {
  struct turnstile_waiter *next;
  uint64_t ticket;
  struct bell bell;
};

void turnstile_enter(struct turnstile *turnstile, uint64_t ticket) {
  /* The turn before mostly ends sooner than this thread could fall asleep and be woken. */
  enum { YIELDS = 40 };
  for (size_t tries = 0; tries < YIELDS && turnstile->next + 1 == ticket; tries++) (void)sched_yield();
  monitor_enter_eagerly(&turnstile->monitor);
  if (turnstile->next != ticket) {
    struct turnstile_waiter waiter = {turnstile->waiters, ticket, BELL_INITIALIZER};
    turnstile->waiters = &waiter;
    while (turnstile->next != ticket) bell_wait(&waiter.bell, &turnstile->monitor);
    struct turnstile_waiter **link = &turnstile->waiters;
    while (*link != &waiter) link = &(*link)->next;
    *link = waiter.next;
  }
  monitor_leave(&turnstile->monitor);
}

void turnstile_leave(struct turnstile *turnstile) {
  monitor_enter_eagerly(&turnstile->monitor);
  turnstile->next++;
  for (struct turnstile_waiter *waiter = turnstile->waiters; waiter; waiter = waiter->next)
    if (waiter->ticket == turnstile->next) bell_ring(&waiter->bell);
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

static bool start_member(struct team_member *member) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return false;
  (void)pthread_attr_setstacksize(&attributes, STACK_SIZE); /* The default size works too. */
  const bool started = pthread_create(&member->thread, &attributes, run_member, member) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

void team_start(struct team *team, size_t wanted, team_work *work, void *context) {
  *team = (struct team){0};
  if (wanted == 0) return;
  team->members = memory_allocate_zeroed(wanted, sizeof *team->members);
  const sigset_t mask = signals_block(); /* A new thread inherits its creator's mask. */
  for (; team->size < wanted; team->size++) {
    struct team_member *member = &team->members[team->size];
    *member = (struct team_member){.work = work, .context = context, .number = team->size + 1};
    if (!start_member(member)) break;
  }
  signals_restore(&mask);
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
