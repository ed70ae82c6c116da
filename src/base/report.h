/* Messages to the user, and the one way out on an error.
 *
 * A failure in any thread ends the process at once with status 2. That is safe because temp files have no names
 * and an output that replaces an input stays invisible until it is complete, and it means that no thread can be
 * left waiting for one that failed. Control bytes in a message are escaped, so users' text may go into one as is. */
#ifndef OVCSORT_BASE_REPORT_H
#define OVCSORT_BASE_REPORT_H

#include "base/bytes.h"

enum exit_status { STATUS_SUCCESS = 0, STATUS_DISORDER = 1, STATUS_FAILURE = 2 };

/* Call before any thread starts. Messages begin with this name. */
void report_set_program_name(const char *name);
const char *report_program_name(void);

/* The start of any bytes as a string for a message. Being a value, it lasts until the end of the call that takes it. */
struct excerpt {
  char text[320];
};
struct excerpt report_excerpt(struct span text);

/* Writes "PROGRAM: LABEL", the text and `terminator`. Scripts parse such lines, so the text is never cut, and its
 * control bytes are escaped only on a terminal. */
void report_verbatim(const char *label, struct span text, uint8_t terminator);

/* Sets the one function that runs between a failure's message and the exit. It must not report a failure itself. */
typedef void report_cleanup(void);
void report_set_cleanup(report_cleanup *cleanup);

PRINTF_LIKE(1) void report_warning(const char *format, ...);
PRINTF_LIKE(1) _Noreturn void report_failure(const char *format, ...);

/* Fails with "MESSAGE: CAUSE (ADVICE)", the cause being that of errno value `error`. `advice` may be NULL. */
PRINTF_LIKE(3) _Noreturn void report_system_failure(int error, const char *advice, const char *format, ...);

#endif
