#include "os/signals.h"

#include <pthread.h>

static pthread_once_t initial_mask_once = PTHREAD_ONCE_INIT;
static sigset_t initial_mask;

static void read_initial_mask(void) { pthread_sigmask(SIG_BLOCK, NULL, &initial_mask); }

sigset_t signals_initial_mask(void) {
  pthread_once(&initial_mask_once, read_initial_mask);
  return initial_mask;
}

sigset_t signals_block(void) {
  (void)signals_initial_mask();
  sigset_t blocked;
  sigset_t before;
  sigfillset(&blocked);
  /* These only stop the process. With SIGTTIN blocked, a background job's read of the terminal would fail. */
  sigdelset(&blocked, SIGTSTP);
  sigdelset(&blocked, SIGTTIN);
  sigdelset(&blocked, SIGTTOU);
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  return before;
}

void signals_restore(const sigset_t *mask) { pthread_sigmask(SIG_SETMASK, mask, NULL); }

/* The failed write has left the signal pending for this thread. */
void signals_take_broken_pipe(void) {
  const sigset_t mask = signals_initial_mask();
  signals_restore(&mask);
}
