/* Reads a sequence of sources in chunks, for any number of threads.
 *
 * A thread claims the next extent of a file and reads it while others read theirs; a pipe is read by one thread at a
 * time. An extent mostly ends within a record. So the threads then take turns, in the order of their extents: each puts
 * the unfinished record of the extent before in front of its own text, and leaves its own unfinished record for the
 * next. */
#ifndef OVCSORT_FORMAT_CHUNK_READER_H
#define OVCSORT_FORMAT_CHUNK_READER_H

#include "format/record_check.h"
#include "format/record_source.h"
#include "io/spool.h"
#include "os/work_timer.h"

struct footer {
  struct spool texts;
  struct buffer end_mark;
};

/* What is done with the last records of each input. All zero is nothing. */
struct footer_handling {
  size_t records;         /* this many are held back */
  bool holds_empty_rows;  /* and so are the rows after them that hold nothing but separators */
  bool drops_empty_rows;  /* from the footer */
  struct footer *footers; /* if not NULL, what is held back goes to the element for its input */
  struct doubt *totals;   /* if not NULL, a last record that is evidently a total is noted here */
};

/* What follows a long run of empty rows, as far as looking ahead has shown. */
enum after_empty_rows { EMPTY_ROWS_UNEXPLORED, EMPTY_ROWS_PRECEDE_DATA, EMPTY_ROWS_END_INPUT };

struct chunk_reader_setup {
  /* Returns the source at its first record, with its dialect. A source that is not open is passed over. */
  struct record_source (*open)(void *context, size_t file);
  void *context;
  size_t first_file;
  size_t file_count;
  uint64_t first_position; /* of its first chunk */
  bool counts_lines;
  /* If not NULL, long records are charged to it, so a chunk with a charge must be released, or filled anew, soon. */
  struct long_account *account;
  bool has_ample_memory; /* so that a long record may get room to spare without a charge */
  struct finding *fault; /* for records that cannot be read. Once it has anything, the input ends */
  /* Is shown each chunk, outside the turns. It may drop records, even all of them. */
  void (*check)(void *context, struct chunk *chunk, bool is_stored);
  void *check_context;
  struct footer_handling footer;
  atomic_uint_least64_t *bytes_read;
  struct work_timer *timer; /* for what threads do in turns */
};

struct chunk_reader {
  struct chunk_reader_setup setup;
  struct monitor claims; /* guards the next three */
  struct record_source source;
  size_t files_opened;
  uint64_t tickets;
  /* Is held by the one thread that reads on within a long record. Taking turns at that would cost a wake-up for each
   * extent. */
  struct monitor gathering;

  struct ticket_lock turns; /* guards the rest */
  struct buffer unfinished;
  struct long_charge charge; /* for that */
  size_t searched;           /* bytes of `unfinished` that were searched for its end */
  size_t held;               /* bytes of `unfinished` that are whole records, and may be the footer */
  bool has_followed_quote;   /* in the unfinished record */
  enum after_empty_rows after_empty_rows;
  size_t longest; /* the most that it has held */
  size_t file;
  uint64_t line;
  uint64_t chunks;
  uint64_t position;
  struct chunk last_records; /* of the input so far, if totals are looked for */
};

void chunk_reader_init(struct chunk_reader *reader, const struct chunk_reader_setup *setup);
void chunk_reader_release(struct chunk_reader *reader);

/* Fills the chunk with about `size` bytes, or more for a long record. Returns false at the end. */
bool chunk_reader_next(struct chunk_reader *reader, struct chunk *chunk, size_t size);

#endif
