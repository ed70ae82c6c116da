#include "run/run.h"

#include <stdlib.h>

void frame_link_blocks(struct frame *frame) {
  struct block **link = &frame->first;
  for (size_t at = 0; at < frame->storage.size; at += frame->last->size) {
    frame->last = *link = (void *)(frame->storage.bytes + at);
    link = &frame->last->next;
  }
  *link = NULL;
}

void run_list_add(struct run_list *list, struct run run) {
  if (!run.first && !run.stream) return;
  list->runs = memory_grow(list->runs, &list->capacity, list->count + 1, sizeof *list->runs);
  list->runs[list->count++] = run;
}

void run_list_add_all(struct run_list *list, const struct run_list *more) {
  for (size_t i = 0; i < more->count; i++) run_list_add(list, more->runs[i]);
}

void run_list_release(struct run_list *list) {
  free(list->runs);
  *list = (struct run_list){0};
}
