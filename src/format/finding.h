/* The first record, in the order of the input, at which something was noticed: the same one whichever thread
 * came upon which record first. */
#ifndef OVCSORT_FORMAT_FINDING_H
#define OVCSORT_FORMAT_FINDING_H

#include "format/chunk.h"
#include "os/thread.h"

#include <stdatomic.h>

struct finding {
  struct monitor monitor;
  atomic_bool found;
  size_t file;
  uint64_t position;
  char *message; /* begins with the file's name and the line's number */
};

#define FINDING_INITIALIZER ((struct finding){.monitor = MONITOR_INITIALIZER})

/* Whether `at`, which is in the chunk, precedes all that was found before. */
bool finding_would_keep(struct finding *finding, const struct chunk *chunk, const uint8_t *at);

/* Keeps the message if that is so. */
PRINTF_LIKE(4)
void finding_offer(struct finding *finding, const struct chunk *chunk, const uint8_t *at, const char *format, ...);

/* A kind of doubt about the input. It gets one warning, however often it comes up. */
struct doubt {
  struct finding first;
  atomic_uint_least64_t count;
};

#define DOUBT_INITIALIZER ((struct doubt){.first = FINDING_INITIALIZER})

/* If anything was found, ends the program with it as an error. */
void finding_fail_if_found(struct finding *finding);
void finding_release(struct finding *finding);

#endif
