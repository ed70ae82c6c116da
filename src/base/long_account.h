/*
 * Counts the memory that threads hold of long records while they read and encode them.
 *
 * Together they may hold the allowance. A thread that would pass it waits, except that one or two at a time may hold
 * any amount. So the most that is held is the allowance and that many records, however many threads there are and
 * wherever such records stand. A holder must settle its charge before it waits for any thread that may be reading.
 */
#ifndef OVCSORT_BASE_LONG_ACCOUNT_H
#define OVCSORT_BASE_LONG_ACCOUNT_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

struct long_account {
  pthread_mutex_t lock;
  pthread_cond_t settled;
  size_t allowance;
  size_t held;           /* by all but the unlimited charges */
  size_t unlimited_left; /* how many more of those there may be */
  size_t least_idle;
  size_t largest; /* charge so far */
};

/* All zero is none. It may be moved. */
struct long_charge {
  struct long_account *account;
  size_t size;
  bool is_unlimited;
};

/* `idle` is how much freed memory to keep (see text_memory.h) besides that of long records. */
void long_account_init(struct long_account *account, size_t allowance, size_t unlimited_charges, size_t idle);

/* Makes the charge as large as `needed`, once that is allowed. Returns true if it could make it as large as `wanted`
 * without waiting any longer. */
bool long_charge_raise(struct long_account *account, struct long_charge *charge, size_t needed, size_t wanted);
void long_charge_settle(struct long_charge *charge);

#endif
