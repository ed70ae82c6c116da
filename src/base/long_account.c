#include "base/long_account.h"

#include "base/compiler.h"
#include "base/text_memory.h"

#include <pthread.h>

/* Paging a long record's buffers in anew takes longer than sorting it, so those of one are kept for the next: its text
 * and its keys, or what it goes out through. */
enum { IDLE_RECORDS = 2 };

static struct {
  pthread_mutex_t lock;
  pthread_cond_t settled;
  size_t allowance;      /* 0 while it is closed */
  size_t held;           /* by all but the unlimited charges */
  size_t unlimited_left; /* how many more of those there may be */
  size_t least_idle;
  size_t largest; /* charge so far */
} account = {.lock = PTHREAD_MUTEX_INITIALIZER, .settled = PTHREAD_COND_INITIALIZER};

void long_account_open(size_t allowance, size_t unlimited_charges, size_t idle) {
  account.unlimited_left = unlimited_charges;
  account.allowance = allowance;
  account.least_idle = idle;
  text_memory_keep_idle(idle);
}

static bool is_open(void) { return account.allowance > 0; }

bool long_account_can_spare(size_t size) {
  enum { SMALL_PART = 16 };
  return !is_open() || size <= account.allowance / SMALL_PART;
}

void long_charge_raise(struct long_charge *charge, size_t size) {
  if (!is_open() || size <= charge->size) return;
  pthread_mutex_lock(&account.lock);
  if (!charge->is_unlimited) {
    while (account.held - charge->size + size > account.allowance && account.unlimited_left == 0)
      pthread_cond_wait(&account.settled, &account.lock);
    account.held -= charge->size;
    charge->is_unlimited = account.held + size > account.allowance;
    account.unlimited_left -= charge->is_unlimited;
    if (!charge->is_unlimited) account.held += size;
  }
  charge->size = size;
  account.largest = size_max(account.largest, size);
  text_memory_keep_idle(account.least_idle + IDLE_RECORDS * account.largest);
  pthread_mutex_unlock(&account.lock);
}

void long_charge_settle(struct long_charge *charge) {
  if (charge->size == 0) return;
  pthread_mutex_lock(&account.lock);
  if (charge->is_unlimited)
    account.unlimited_left++;
  else
    account.held -= charge->size;
  pthread_cond_broadcast(&account.settled);
  pthread_mutex_unlock(&account.lock);
  *charge = (struct long_charge){0};
}
