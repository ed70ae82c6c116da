#include "os/work_queue.h"

#include "base/memory.h"

#include <stdlib.h>

static void run_worker(void *context, size_t worker) {
  struct work_queue *const queue = context;
  monitor_enter(&queue->monitor);
  while (!queue->is_closed) {
    if (queue->begun == queue->given) {
      monitor_wait(&queue->monitor);
      continue;
    }
    const size_t slot = (size_t)(queue->begun++ % queue->slots);
    monitor_leave(&queue->monitor);
    queue->work(queue->context, slot, worker);
    monitor_enter(&queue->monitor);
    queue->is_done[slot] = true;
    monitor_notify(&queue->monitor);
  }
  monitor_leave(&queue->monitor);
}

void work_queue_start(struct work_queue *queue, size_t slots, size_t threads, slot_work *work, void *context) {
  *queue = (struct work_queue){.slots = slots,
                               .work = work,
                               .context = context,
                               .monitor = MONITOR_INITIALIZER,
                               .threads_wanted = threads,
                               .is_done = memory_allocate_zeroed(slots, sizeof *queue->is_done)};
}

void work_queue_stop(struct work_queue *queue) {
  monitor_enter(&queue->monitor);
  queue->is_closed = true;
  monitor_notify(&queue->monitor);
  monitor_leave(&queue->monitor);
  thread_group_join(&queue->workers);
  free(queue->is_done);
}

void work_queue_give(struct work_queue *queue) {
  INVARIANT(!work_queue_is_full(queue));
  const bool employs = queue->threads_wanted > 0 && !work_queue_is_empty(queue);
  monitor_enter(&queue->monitor);
  queue->given++;
  if (employs) queue->begun = queue->taken;
  monitor_leave(&queue->monitor);
  monitor_notify(&queue->monitor);
  if (!employs) return;
  thread_group_start(&queue->workers, queue->threads_wanted, run_worker, queue);
  queue->threads_wanted = 0;
}

size_t work_queue_take(struct work_queue *queue) {
  INVARIANT(!work_queue_is_empty(queue));
  const size_t slot = (size_t)(queue->taken++ % queue->slots);
  if (queue->workers.size == 0) {
    queue->work(queue->context, slot, 0);
    return slot;
  }
  monitor_enter(&queue->monitor);
  while (!queue->is_done[slot]) monitor_wait(&queue->monitor);
  queue->is_done[slot] = false;
  monitor_leave(&queue->monitor);
  return slot;
}
