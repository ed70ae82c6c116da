#include "run/run.h"

#include "base/text_memory.h"

#include <stdlib.h>

uint8_t *frame_reserve(struct frame *frame, size_t extra) {
  if (extra > frame->capacity - frame->size) {
    frame->capacity = size_max(frame->size + extra, frame->capacity + frame->capacity / 2);
    uint8_t *const bytes = text_memory_grow(frame->is_in_heap ? frame->bytes : NULL, frame->capacity + BYTES_PADDING);
    if (!frame->is_in_heap && frame->size > 0) memcpy(bytes, frame->bytes, frame->size);
    frame->bytes = bytes;
    frame->is_in_heap = true;
  }
  return frame->bytes + frame->size;
}

void frame_link_blocks(struct frame *frame) {
  struct block **link = &frame->first;
  for (size_t at = 0; at < frame->size; at += frame->last->size) {
    frame->last = *link = (void *)(frame->bytes + at);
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
