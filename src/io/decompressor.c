#include "io/decompressor.h"

#include "base/report.h"
#include "os/work_queue.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

/* The text in a slot. Larger ones cost fewer wake-ups; smaller ones are still in the cache when they are read. */
#define LEAST_SLOT (32 * KIB)
#define LARGEST_SLOT (512 * KIB)
enum { LEAST_SLOTS = 8, SLOTS_PER_THREAD = 3 };

/* Bytes of the file that are read at a time. A decoder is shown at least half as many at a member's start, since ISA-L
 * cannot take a header in pieces. */
#define READ_SIZE (160 * KIB)

struct slot {
  struct buffer members; /* sized ones, if the text is to come from those */
  uint64_t offset;       /* of those in the file */
  struct buffer text;
};

struct decompressor {
  struct source_decoder decoder; /* first, so that the two convert */
  const struct compression_format *format;
  const struct decompressor_limits *limits;
  bool has_sized_members;
  bool lacks_end_marker; /* so far */
  bool is_within_member;
  uint64_t text_size;
  atomic_size_t most_decoder_memory; /* is read while a worker decodes */

  struct decompressor_limits granted; /* when the queue was started */
  struct work_queue queue;
  struct slot *slots;
  size_t slot_size;
  void **decoders; /* by worker, made when first needed. A stream uses the first, whichever thread runs it */
  size_t decoder_count;
};

static _Noreturn void report_damage(const struct decompressor *self, uint64_t offset, const char *problem) {
  report_failure("%s: byte %" PRIu64
                 ": the %s data %s (restore the file; --decompress=none reads its bytes as they are)",
                 self->decoder.raw->name, offset, self->format->name, problem);
}

static void *decoder_of(struct decompressor *self, size_t worker) {
  if (!self->decoders[worker]) self->decoders[worker] = self->format->create_decoder();
  return self->decoders[worker];
}

/* Returns false at the end of the file. */
static bool find_member(struct decompressor *self) {
  for (;; source_skip(self->decoder.raw, 1)) {
    struct span start = source_peek(self->decoder.raw, 0);
    if (start.size < READ_SIZE / 2) start = source_peek(self->decoder.raw, READ_SIZE);
    if (start.size == 0) return false;
    if (self->format->may_start(start)) return true;
    if (start.bytes[0] != 0 || !self->format->allows_padding)
      report_damage(self, source_position(self->decoder.raw), "is followed by other bytes");
  }
}

static void inflate_stream(struct decompressor *self, struct buffer *text) {
  void *const decoder = decoder_of(self, 0);
  (void)buffer_reserve(text, self->slot_size);
  while (text->size < text->capacity && (self->is_within_member || find_member(self))) {
    const struct span offered = span_first(
        source_peek(self->decoder.raw, source_peek(self->decoder.raw, 0).size > 0 ? 0 : READ_SIZE), READ_SIZE);
    const size_t size_before = text->size;
    struct span rest = offered;
    const enum inflation result = self->format->inflate(decoder, &rest, text);
    source_skip(self->decoder.raw, offered.size - rest.size);
    if (result == INFLATION_NEEDS_DICTIONARY)
      report_failure(
          "%s: the %s data needs the dictionary that it was made with (pipe it through %s -dc -D DICTIONARY)",
          self->decoder.raw->name, self->format->name, self->format->name);
    if (result == INFLATION_FAILS) report_damage(self, source_position(self->decoder.raw), "is damaged");
    if (result == INFLATION_GOES_ON && rest.size == offered.size && text->size == size_before)
      report_damage(self, source_position(self->decoder.raw), "is cut short");
    self->is_within_member = result == INFLATION_GOES_ON;
    self->most_decoder_memory = size_max(self->most_decoder_memory, self->format->decoder_memory(decoder));
  }
}

static void inflate_slot(void *context, size_t number, size_t worker) {
  struct decompressor *const self = context;
  struct slot *const slot = &self->slots[number];
  const struct sized_members *const sized = self->format->sized_members;
  slot->text.size = 0;
  if (!self->has_sized_members) inflate_stream(self, &slot->text);
  for (size_t at = 0; at < slot->members.size;) {
    const struct span member = {slot->members.bytes + at, sized->member_size(slot->members.bytes + at)};
    const size_t size = sized->text_size(member);
    if (!sized->inflate(decoder_of(self, worker), member, buffer_reserve(&slot->text, size)))
      report_damage(self, slot->offset + at, "is damaged");
    slot->text.size += size;
    at += member.size;
  }
}

/* Returns false if no sized member comes next. */
static bool gather_members(struct decompressor *self, struct slot *slot) {
  const struct sized_members *const sized = self->format->sized_members;
  slot->members.size = 0;
  slot->offset = source_position(self->decoder.raw);
  for (size_t text_size = 0; size_max(text_size, slot->members.size) < self->slot_size;) {
    const struct span header = source_peek(self->decoder.raw, sized->header_size);
    const size_t size = header.size >= sized->header_size ? sized->member_size(header.bytes) : 0;
    if (size == 0) break;
    const struct span member = span_first(source_peek(self->decoder.raw, size + sized->header_size), size);
    if (member.size < size) report_damage(self, source_position(self->decoder.raw) + member.size, "is cut short");
    buffer_append(&slot->members, member);
    source_skip(self->decoder.raw, size);
    text_size += sized->text_size(member);
    self->lacks_end_marker = sized->text_size(member) > 0;
  }
  return slot->members.size > 0;
}

static void start_queue(struct decompressor *self) {
  self->granted = *self->limits;
  const size_t threads = self->has_sized_members ? self->granted.threads : size_min(self->granted.threads, 1);
  const size_t count = threads > 0 ? size_max(SLOTS_PER_THREAD * threads, LEAST_SLOTS) : 1;
  self->slot_size = size_clamp(self->granted.memory / 2 / count, LEAST_SLOT, LARGEST_SLOT);
  self->slots = memory_allocate_zeroed(count, sizeof *self->slots);
  self->decoders = memory_resize(self->decoders, size_max(self->decoder_count, threads + 1), sizeof *self->decoders);
  while (self->decoder_count <= threads) self->decoders[self->decoder_count++] = NULL;
  work_queue_start(&self->queue, count, threads, inflate_slot, self);
}

static void stop_queue(struct decompressor *self) {
  work_queue_stop(&self->queue);
  for (struct slot *slot = self->slots; slot < self->slots + self->queue.slots; slot++) {
    buffer_release(&slot->members);
    buffer_release(&slot->text);
  }
  free(self->slots);
}

/* What follows the sized members is read as a stream. */
static void end_sized_members(struct decompressor *self) {
  if (self->lacks_end_marker && !find_member(self))
    report_damage(self, source_position(self->decoder.raw), "is cut short: it lacks the end marker of BGZF");
  stop_queue(self);
  self->has_sized_members = false;
  start_queue(self);
}

static bool decode(struct source_decoder *decoder, struct buffer *text) {
  struct decompressor *const self = (void *)decoder;
  struct work_queue *const queue = &self->queue;
  if (work_queue_is_empty(queue) && self->granted.memory != self->limits->memory) {
    stop_queue(self);
    start_queue(self);
  }
  for (;;) {
    while (!work_queue_is_full(queue) &&
           (!self->has_sized_members || gather_members(self, &self->slots[work_queue_next(queue)])))
      work_queue_give(queue);
    if (work_queue_is_empty(queue)) {
      end_sized_members(self);
      continue;
    }
    struct buffer *const decoded = &self->slots[work_queue_take(queue)].text;
    const size_t size = decoded->size;
    if (size == 0 && self->has_sized_members) continue;
    self->text_size += size;
    if (text->size == 0 && text->capacity <= 2 * self->slot_size)
      buffer_swap(text, decoded);
    else
      buffer_append(text, buffer_span(decoded));
    (void)buffer_reserve(text, 0);
    return size > 0;
  }
}

static void release_decompressor(struct source_decoder *decoder) {
  struct decompressor *const self = (void *)decoder;
  stop_queue(self);
  for (size_t i = 0; i < self->decoder_count; i++)
    if (self->decoders[i]) self->format->destroy_decoder(self->decoders[i]);
  free(self->decoders);
}

struct decompressor *decompressor_attach(struct source *source, const struct compression_format *format,
                                         const struct decompressor_limits *limits) {
  compression_require(format, source->name);
  struct decompressor *const self = memory_allocate(sizeof *self);
  *self = (struct decompressor){.decoder = {.decode = decode, .release = release_decompressor},
                                .format = format,
                                .limits = limits,
                                .has_sized_members = format->sized_members != NULL};
  source_decode(source, &self->decoder);
  start_queue(self);
  return self;
}

size_t decompressor_memory(const struct decompressor *self) {
  return self->most_decoder_memory + 2 * READ_SIZE + 4 * LEAST_SLOT;
}

double decompressor_ratio(const struct decompressor *self) {
  return (double)self->text_size / (double)size_max(source_position(self->decoder.raw), 1);
}
