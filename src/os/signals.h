/* Which thread takes signals.
 *
 * Only the main thread does: all others start with signals blocked. So when the main thread blocks them too, as it does
 * while it overwrites a file, no signal but SIGKILL can end the process. */
#ifndef OVCSORT_OS_SIGNALS_H
#define OVCSORT_OS_SIGNALS_H

#include <signal.h>

/* Blocks, in the calling thread, every signal that can end the process. Returns the mask for signals_restore. The main
 * thread makes the first call. */
sigset_t signals_block(void);
void signals_restore(const sigset_t *mask);

/* The mask that the process started with, which is the one for its child processes. */
sigset_t signals_initial_mask(void);

/* Call after a write to the output has failed with EPIPE. On any thread, this ends the process by SIGPIPE, unless the
 * process was started with that signal ignored or blocked. */
void signals_take_broken_pipe(void);

#endif
