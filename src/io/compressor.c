#include "io/compressor.h"

#include "os/work_queue.h"

#include <stdlib.h>

/* A thread finds its next piece ready when it has finished one. */
enum { PIECES_PER_THREAD = 3 };

struct piece {
  struct buffer text;
  struct buffer packed;
};

struct compressor {
  struct compression_choice choice;
  struct sink next;
  struct work_queue queue;
  struct piece *pieces;
  void **encoders; /* by worker */
  size_t encoder_count;
};

size_t compressor_thread_memory(struct compression_choice choice) {
  return choice.format->encoder_memory(choice.level) + 2 * choice.format->piece_size * PIECES_PER_THREAD;
}

static void compress_piece(void *context, size_t slot, size_t worker) {
  struct compressor *const self = context;
  struct piece *const piece = &self->pieces[slot];
  piece->packed.size = 0;
  self->choice.format->deflate(&self->encoders[worker], self->choice.level, buffer_span(&piece->text), &piece->packed);
}

struct compressor *compressor_create(struct compression_choice choice, size_t threads, struct sink next) {
  const size_t workers = threads > 1 ? threads : 0;
  const size_t slots = size_max(PIECES_PER_THREAD * workers, 1);
  struct compressor *const self = memory_allocate(sizeof *self);
  *self = (struct compressor){.choice = choice,
                              .next = next,
                              .pieces = memory_allocate_zeroed(slots, sizeof *self->pieces),
                              .encoders = memory_allocate_zeroed(workers + 1, sizeof *self->encoders),
                              .encoder_count = workers + 1};
  work_queue_start(&self->queue, slots, workers, compress_piece, self);
  return self;
}

static void write_oldest(struct compressor *self) {
  struct piece *const piece = &self->pieces[work_queue_take(&self->queue)];
  if (piece->packed.size > 0) sink_write(self->next, buffer_span(&piece->packed));
  piece->text.size = 0;
}

static struct buffer *text_being_gathered(struct compressor *self) {
  return &self->pieces[work_queue_next(&self->queue)].text;
}

void compressor_write(struct compressor *self, struct span text) {
  const size_t piece_size = self->choice.format->piece_size;
  while (text.size > 0) {
    struct buffer *const gathered = text_being_gathered(self);
    const struct span part = span_first(text, piece_size - gathered->size);
    (void)buffer_reserve(gathered, piece_size - gathered->size);
    buffer_append(gathered, part);
    text = span_after(text, part.size);
    if (gathered->size < piece_size) break;
    work_queue_give(&self->queue);
    if (work_queue_is_full(&self->queue)) write_oldest(self);
  }
}

void compressor_finish(struct compressor *self) {
  const struct compression_format *const format = self->choice.format;
  /* An empty file would be invalid, so even no text makes a member. */
  (void)buffer_reserve(text_being_gathered(self), 0);
  if (text_being_gathered(self)->size > 0 || self->queue.given == 0) work_queue_give(&self->queue);
  while (!work_queue_is_empty(&self->queue)) write_oldest(self);
  if (format->end_marker.size > 0) sink_write(self->next, format->end_marker);
  work_queue_stop(&self->queue);
  for (size_t i = 0; i < self->encoder_count; i++)
    if (self->encoders[i]) format->destroy_encoder(self->encoders[i]);
  for (size_t i = 0; i < self->queue.slots; i++) {
    buffer_release(&self->pieces[i].text);
    buffer_release(&self->pieces[i].packed);
  }
  free(self->encoders);
  free(self->pieces);
  free(self);
}
