#include "os/child.h"

#include "base/memory.h"
#include "base/report.h"
#include "os/signals.h"

#include <errno.h>
#include <pthread.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

/* A child is started and reaped under the lock, so the list misses none, and holds no process number that the system
 * may have given out again. Nothing may report a failure while it holds the lock. */
static pthread_mutex_t running_lock = PTHREAD_MUTEX_INITIALIZER;
static struct child *running;

static int reap(const struct child *child, int *status) {
  while (waitpid(child->process, status, 0) < 0)
    if (errno != EINTR) return errno;
  return 0;
}

/* Keeps the lock, so that no other child starts before the process ends. */
static void stop_children(void) {
  pthread_mutex_lock(&running_lock);
  for (const struct child *child = running; child; child = child->next)
    if (kill(child->process, SIGKILL) == 0) (void)reap(child, NULL); /* A failure has been reported already. */
}

static int spawn(struct child *child, char *const arguments[], const posix_spawn_file_actions_t *actions,
                 const posix_spawnattr_t *attributes) {
  report_set_cleanup(stop_children);
  pthread_mutex_lock(&running_lock);
  const int error = posix_spawnp(&child->process, arguments[0], actions, attributes, arguments, environ);
  if (!error) {
    child->next = running;
    running = child;
  }
  pthread_mutex_unlock(&running_lock);
  return error;
}

int child_start(struct child *child, char *const arguments[], int input, int output) {
  (void)signal(SIGCHLD, SIG_DFL); /* If it was inherited as ignored, no status could be had. */
  posix_spawn_file_actions_t actions;
  int error = posix_spawn_file_actions_init(&actions);
  posix_spawnattr_t attributes;
  if (error || posix_spawnattr_init(&attributes) != 0) memory_exhausted();
  const sigset_t mask = signals_initial_mask();
  (void)posix_spawnattr_setsigmask(&attributes, &mask); /* These two fail only on invalid arguments. */
  (void)posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  error = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  if (!error) error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  if (!error) error = spawn(child, arguments, &actions, &attributes);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

void child_kill(const struct child *child) { (void)kill(child->process, SIGKILL); }

int child_wait(struct child *child, int *status) {
  /* The wait may be long, so it is done outside the lock, and leaves the child to be reaped inside. */
  siginfo_t ending;
  while (waitid(P_PID, (id_t)child->process, &ending, WEXITED | WNOWAIT) < 0)
    if (errno != EINTR) break; /* reap gives the error. */
  pthread_mutex_lock(&running_lock);
  struct child **link = &running;
  while (*link != child) link = &(*link)->next;
  *link = child->next;
  const int error = reap(child, status);
  pthread_mutex_unlock(&running_lock);
  return error;
}
