#include "ovcfile/section.h"

#include "base/checksum.h"
#include "base/report.h"

#include <inttypes.h>

enum { MAGIC_SIZE = 8, SIGNATURE_SIZE = 16, LEVEL = 3 };

/* A high bit, a NUL, a byte that UTF-8 never has, and a line end that a conversion would spoil. */
static const uint8_t magic[MAGIC_SIZE] = {0x89, 'O', 'V', 'C', 0x00, 0xff, '\r', '\n'};

/* Fewer bytes of it than this, in a file that then ends, are taken for text. */
enum { LEAST_CUT_MAGIC = 4 };

/* A section that is only checked is read this much at a time. */
#define SKIPPED_PIECE (64 * KIB)

/* Two 32-bit numbers as one word, the first in its low half. */
static uint64_t pair(uint64_t low, uint64_t high) { return (uint32_t)low | high << 32; }

struct span section_compress(struct span body, struct codec *codec) {
  return body.size > 1 && codec_compress(codec, body, LEVEL, body.size - 1) ? buffer_span(&codec->packed) : body;
}

void section_pack(struct packed_body *packed, struct span body, struct codec *codec) {
  packed->size = body.size;
  buffer_assign(&packed->bytes, section_compress(body, codec));
}

static void write_bytes(struct section_writer *writer, struct span bytes) {
  sink_write(writer->sink, bytes);
  writer->offset += bytes.size;
}

void section_write_signature(struct section_writer *writer, uint32_t version) {
  uint8_t signature[SIGNATURE_SIZE];
  memcpy(signature, magic, MAGIC_SIZE);
  bytes_store_little(signature + MAGIC_SIZE, pair(version, ~version));
  write_bytes(writer, (struct span){signature, sizeof signature});
}

/* The offset is the seed, so a section that is whole but misplaced fails too. */
static uint32_t header_check(const uint8_t *header, uint64_t offset) {
  return (uint32_t)checksum_of((struct span){header, SECTION_HEADER_SIZE - 4}, offset);
}

void section_write(struct section_writer *writer, enum section_kind kind, struct span stored, size_t size) {
  uint8_t header[SECTION_HEADER_SIZE];
  bytes_store_little(header, checksum_of(stored, 0));
  bytes_store_little(header + 8, pair(stored.size, size));
  bytes_store_little(header + 16, kind);
  bytes_store_little(header + 16, pair(kind, header_check(header, writer->offset)));
  write_bytes(writer, (struct span){header, sizeof header});
  write_bytes(writer, stored);
}

static size_t count_magic(struct span start) {
  size_t matching = 0;
  for (size_t at = 0; at < start.size; at++) matching += start.bytes[at] == magic[at];
  return matching;
}

bool section_has_signature(struct source *source) {
  /* Text from a terminal or a slow pipe must not be waited for. */
  if (count_magic(span_first(source_peek(source, 2), 2)) == 0) return false;
  const struct span start = span_first(source_peek(source, MAGIC_SIZE), MAGIC_SIZE);
  return start.size == MAGIC_SIZE ? count_magic(start) >= MAGIC_SIZE - 1
                                  : start.size >= LEAST_CUT_MAGIC && count_magic(start) == start.size;
}

void section_report_damage(const struct section_reader *reader, const char *fault) {
  report_failure("%s: offset %" PRIu64 ": the sorted file is damaged: %s (restore it, or make it again)",
                 reader->source->name, reader->section_offset, fault);
}

static struct span take(struct section_reader *reader, size_t size) {
  const struct span bytes = span_first(source_peek(reader->source, size), size);
  if (bytes.size < size)
    report_failure("%s: offset %" PRIu64 ": the sorted file is cut short (restore it, or make it again)",
                   reader->source->name, reader->offset + bytes.size);
  source_skip(reader->source, size);
  reader->offset += size;
  return bytes;
}

uint32_t section_read_signature(struct section_reader *reader) {
  const struct span signature = take(reader, SIGNATURE_SIZE);
  const uint64_t word = bytes_load_little(signature.bytes + MAGIC_SIZE);
  const uint32_t version = (uint32_t)word;
  if (memcmp(signature.bytes, magic, MAGIC_SIZE) != 0 || word != pair(version, ~version))
    section_report_damage(reader, "its signature is wrong");
  if (version < OVCFILE_FIRST_VERSION) section_report_damage(reader, "its signature is wrong");
  if (version > OVCFILE_LATEST_VERSION)
    report_failure("%s: the sorted file has format version %" PRIu32
                   ", which is newer than this release: it reads versions up to %d (use a newer one)",
                   reader->source->name, version, OVCFILE_LATEST_VERSION);
  return version;
}

size_t section_peek_size(struct section_reader *reader) {
  const struct span header = source_peek(reader->source, SECTION_HEADER_SIZE);
  return header.size < SECTION_HEADER_SIZE ? 0 : (size_t)(bytes_load_little(header.bytes + 8) >> 32);
}

struct skipping {
  struct section_reader *reader;
  size_t left;
};

static struct span take_piece(void *context) {
  struct skipping *const skipping = context;
  const size_t size = size_min(skipping->left, SKIPPED_PIECE);
  skipping->left -= size;
  return take(skipping->reader, size);
}

static enum section_kind read_section(struct section_reader *reader, bool skips_index) {
  reader->section_offset = reader->offset;
  const uint8_t *const header = take(reader, SECTION_HEADER_SIZE).bytes;
  const uint64_t checksum = bytes_load_little(header);
  const uint64_t sizes = bytes_load_little(header + 8);
  const uint64_t last = bytes_load_little(header + 16);
  const size_t size = (size_t)(sizes >> 32);
  const uint32_t kind = (uint32_t)last;
  if (last >> 32 != header_check(header, reader->section_offset))
    section_report_damage(reader, "a block's header fails its checksum");
  if (kind < SECTION_DESCRIPTION || kind > SECTION_END || (uint32_t)sizes > size)
    section_report_damage(reader, "a block's header is invalid");
  const bool is_skipped = skips_index && kind == SECTION_INDEX;
  const struct span stored = take(reader, is_skipped ? 0 : (uint32_t)sizes);
  if (checksum != (is_skipped ? checksum_of_pieces(take_piece, &(struct skipping){reader, (uint32_t)sizes})
                              : checksum_of(stored, 0)))
    section_report_damage(reader, "a block fails its checksum");
  if (is_skipped) return SECTION_INDEX;
  buffer_assign(&reader->body, stored.size == size ? stored : span_first(stored, 0));
  if (stored.size < size && !codec_expand(&reader->codec, stored, buffer_reserve(&reader->body, size), size))
    section_report_damage(reader, "a block cannot be expanded");
  reader->body.size = size;
  return (enum section_kind)kind;
}

enum section_kind section_read(struct section_reader *reader) { return read_section(reader, false); }

enum section_kind section_read_or_skip_index(struct section_reader *reader) { return read_section(reader, true); }
