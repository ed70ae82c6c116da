#include "base/long_account.h"

#include "base/compiler.h"
#include "base/text_memory.h"

/* Paging a long record's buffers in anew takes longer than sorting it, so those of one are kept for the next: its text
 * and its keys, or what it goes out through. */
enum { IDLE_RECORDS = 2 };

void long_account_init(struct long_account *account, size_t allowance, size_t unlimited_charges, size_t idle) {
  *account = (struct long_account){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, allowance,
                                   .unlimited_left = unlimited_charges, .least_idle = idle};
  text_memory_keep_idle(idle);
}

static bool allows(const struct long_account *account, const struct long_charge *charge, size_t size) {
  return charge->is_unlimited || account->unlimited_left > 0 ||
         account->held - charge->size + size <= account->allowance;
}

bool long_charge_raise(struct long_account *account, struct long_charge *charge, size_t needed, size_t wanted) {
  if (wanted <= charge->size) return true;
  charge->account = account;
  pthread_mutex_lock(&account->lock);
  needed = size_max(needed, charge->size);
  while (!allows(account, charge, needed)) pthread_cond_wait(&account->settled, &account->lock);
  const size_t size = allows(account, charge, wanted) ? wanted : needed;
  if (!charge->is_unlimited) {
    account->held -= charge->size;
    charge->is_unlimited = account->held + size > account->allowance;
    account->unlimited_left -= charge->is_unlimited;
    if (!charge->is_unlimited) account->held += size;
  }
  charge->size = size;
  account->largest = size_max(account->largest, size);
  text_memory_keep_idle(account->least_idle + IDLE_RECORDS * account->largest);
  pthread_mutex_unlock(&account->lock);
  return size == wanted;
}

void long_charge_settle(struct long_charge *charge) {
  if (charge->size == 0) return;
  struct long_account *const account = charge->account;
  pthread_mutex_lock(&account->lock);
  if (charge->is_unlimited)
    account->unlimited_left++;
  else
    account->held -= charge->size;
  pthread_cond_broadcast(&account->settled);
  pthread_mutex_unlock(&account->lock);
  *charge = (struct long_charge){0};
}
