/* Sends each short record to the thread that its hash names, so that only one thread counts and sorts it.
 *
 * Nobody waits: what a thread cannot take, because it is closed or has fallen behind, is counted by the sender. The
 * merge combines such copies as it does any others, so the output does not depend on who counted what.
 *
 * Call order, for each thread: exchange_join; any number of times exchange_open, then exchange_send and
 * exchange_receive at will, then exchange_close. */
#ifndef OVCSORT_SCAN_EXCHANGE_H
#define OVCSORT_SCAN_EXCHANGE_H

#include "scan/short_record.h"

/* Returns NULL if the threads are too many for their parcels to be worth sending. */
struct exchange *exchange_create(size_t threads, size_t table_memory);
void exchange_destroy(struct exchange *exchange);

size_t exchange_member_memory(const struct exchange *exchange);

/* The most records that sending, receiving and closing, once each, add to a table besides those given to be sent. */
size_t exchange_most_pending(const struct exchange *exchange);

/* What `memory` holds need not be kept while the member is closed. What falls to the member is counted in `table`. */
struct exchange_member *exchange_join(struct exchange *exchange, uint8_t *memory, struct group_table *table);

void exchange_open(struct exchange_member *member);

/* Stand-ins are not sent. They are moved to the front, with their elements of `numbers`; returns how many they are. */
size_t exchange_send(struct exchange_member *member, struct short_record *records, size_t count, uint16_t *numbers);
void exchange_receive(struct exchange_member *member);

/* Afterwards, all that it was given or sent is in a table or with an open member. */
void exchange_close(struct exchange_member *member);

#endif
