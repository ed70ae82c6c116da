/* A ring of slots that worker threads process side by side, and that their owner takes back in the order in which it
 * gave them. The owner keeps the slots' contents; the queue only hands out their numbers. A single worker takes them in
 * order, and without any the owner does the work itself when it takes a slot back. One thread at a time acts as the
 * owner. */
#ifndef OVCSORT_OS_WORK_QUEUE_H
#define OVCSORT_OS_WORK_QUEUE_H

#include "os/thread.h"

/* `worker` is 0 for the owner, and from 1 for the threads. */
typedef void slot_work(void *context, size_t slot, size_t worker);

struct work_queue {
  size_t slots;
  slot_work *work;
  void *context;
  struct thread_group workers;
  size_t threads_wanted; /* until they have been started */
  uint64_t taken;
  struct monitor monitor; /* guards the rest */
  uint64_t given;
  uint64_t begun;
  bool *is_done; /* by slot */
  bool is_closed;
};

/* The threads start once two slots wait, so that a small text, as many parts of a split output are, needs none. */
void work_queue_start(struct work_queue *queue, size_t slots, size_t threads, slot_work *work, void *context);

/* Waits for the work that has begun, and drops the rest. */
void work_queue_stop(struct work_queue *queue);

static inline bool work_queue_is_empty(const struct work_queue *queue) { return queue->taken == queue->given; }
static inline bool work_queue_is_full(const struct work_queue *queue) {
  return queue->given - queue->taken == queue->slots;
}

/* The slot to fill and then give. The queue must not be full. */
static inline size_t work_queue_next(const struct work_queue *queue) { return (size_t)(queue->given % queue->slots); }
void work_queue_give(struct work_queue *queue);

/* Returns the oldest slot once it has been processed. The queue must not be empty. */
size_t work_queue_take(struct work_queue *queue);

#endif
