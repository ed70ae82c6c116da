AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I$(srcdir)/src
# Gathering a struct's fields into a vector in order to store them takes longer than storing each.
AM_CFLAGS = -std=c11 -pthread -ffunction-sections -fno-tree-slp-vectorize \
  -Wall -Wextra -Wconversion -Wshadow -Wcast-qual -Wformat=2 -Wmissing-prototypes \
  -Wstrict-prototypes -Wundef -Wvla -Wwrite-strings
if WERROR
AM_CFLAGS += -Werror
endif

sys_sources = \
  src/sys/bytes.c src/sys/bytes.h src/sys/checksum.c src/sys/checksum.h src/sys/compiler.h src/sys/filter.c \
  src/sys/filter.h src/sys/heap.c src/sys/heap.h src/sys/io.c src/sys/io.h src/sys/memory.c src/sys/memory.h \
  src/sys/ordered_writer.c src/sys/ordered_writer.h src/sys/output_file.c src/sys/output_file.h src/sys/report.c \
  src/sys/report.h src/sys/resources.c src/sys/resources.h src/sys/signals.c src/sys/signals.h src/sys/sink.h \
  src/sys/temp_file.c src/sys/temp_file.h src/sys/text_memory.c src/sys/text_memory.h src/sys/thread.c \
  src/sys/thread.h src/sys/vector.c src/sys/vector.h src/sys/vector_kernel.h src/sys/vector_neon.c \
  src/sys/vector_x86.c src/sys/work_timer.h
ovc_sources = \
  src/ovc/code.h src/ovc/loser_tree.c src/ovc/loser_tree.h src/ovc/row.c src/ovc/row.h
run_sources = \
  src/run/block.h src/run/block_pool.c src/run/block_pool.h src/run/block_writer.c src/run/block_writer.h \
  src/run/codec.c src/run/codec.h src/run/frame_format.h src/run/run.c src/run/run.h src/run/run_reader.c \
  src/run/run_reader.h src/run/run_writer.c src/run/run_writer.h src/run/temp_store.c src/run/temp_store.h
sort_sources = \
  src/sort/batch.h src/sort/batch_sort.c src/sort/batch_sort.h src/sort/batch_ties.c src/sort/batch_ties.h \
  src/sort/batch_words.c src/sort/batch_words.h src/sort/budget.c src/sort/budget.h src/sort/merge.c \
  src/sort/merge.h src/sort/merge_passes.c src/sort/merge_passes.h src/sort/mini_run.c src/sort/mini_run.h \
  src/sort/range_plan.c src/sort/range_plan.h src/sort/read_ahead.c src/sort/read_ahead.h src/sort/selection.c \
  src/sort/selection.h src/sort/sorter.c src/sort/sorter.h
record_sources = \
  src/record/charset.c src/record/charset.h src/record/chunk.h src/record/columns.c src/record/columns.h \
  src/record/csv_quotes.c src/record/csv_quotes.h src/record/dialect.c src/record/dialect.h \
  src/record/field_columns.c src/record/field_columns.h src/record/field_columns_x86.c src/record/fields.c \
  src/record/fields.h src/record/finding.c src/record/finding.h src/record/format.h src/record/heading.c \
  src/record/heading.h src/record/input.c src/record/input.h src/record/sample.c src/record/sample.h \
  src/record/scanner.c src/record/scanner.h src/record/slice.c src/record/slice.h src/record/source.c \
  src/record/source.h src/record/utf16.c src/record/utf16.h
key_sources = \
  src/key/cell_number.c src/key/cell_number.h src/key/collation.c src/key/collation.h src/key/collation_elements.c \
  src/key/collation_elements.h src/key/date.c src/key/date.h src/key/digits.h src/key/encoder.c src/key/encoder.h \
  src/key/encoding.h src/key/general_number.c src/key/general_number.h src/key/key.h src/key/key_locale.c \
  src/key/key_locale.h src/key/labels.c src/key/labels.h src/key/magnitude.c src/key/magnitude.h src/key/number.c \
  src/key/number.h src/key/number_keys.c src/key/number_keys.h src/key/number_keys_x86.c src/key/quick_keys.c \
  src/key/quick_keys.h src/key/random_order.c src/key/random_order.h src/key/ties.c src/key/ties.h src/key/version.c \
  src/key/version.h
stored_sources = \
  src/stored/blocks.c src/stored/blocks.h src/stored/description.c src/stored/description.h src/stored/index.c \
  src/stored/index.h src/stored/key_columns.c src/stored/key_columns.h src/stored/section.c src/stored/section.h \
  src/stored/stored_reader.c src/stored/stored_reader.h src/stored/stored_writer.c src/stored/stored_writer.h \
  src/stored/wire.h
ops_sources = \
  src/ops/aggregate.c src/ops/aggregate.h src/ops/allotment.c src/ops/allotment.h src/ops/annotation.c \
  src/ops/annotation.h src/ops/cell_trouble.c src/ops/cell_trouble.h src/ops/compose.c src/ops/compose.h \
  src/ops/consumer.h src/ops/decimal.c src/ops/decimal.h src/ops/exchange.c src/ops/exchange.h src/ops/execute.c \
  src/ops/execute.h src/ops/feeder.c src/ops/feeder.h src/ops/groups.c src/ops/hot_records.c src/ops/hot_records.h \
  src/ops/inputs.c src/ops/inputs.h src/ops/join.c src/ops/key_plan.c src/ops/key_plan.h src/ops/merge_input.c \
  src/ops/merge_input.h src/ops/merge_tail.c src/ops/merge_tail.h src/ops/notation.c src/ops/notation.h \
  src/ops/order_check.c src/ops/order_check.h src/ops/output.c src/ops/output.h src/ops/part.c src/ops/part.h \
  src/ops/record_length.c src/ops/record_length.h src/ops/relay.c src/ops/relay.h src/ops/repeat_table.c \
  src/ops/repeat_table.h src/ops/repeats.c src/ops/repeats.h src/ops/row_maker.c src/ops/row_maker.h src/ops/rows.h \
  src/ops/segments.c src/ops/segments.h src/ops/settings.h src/ops/short_record.c src/ops/short_record.h \
  src/ops/sort_key.h src/ops/spool.c src/ops/spool.h src/ops/stored_order.c src/ops/stored_order.h src/ops/tally.h \
  src/ops/task.c src/ops/task.h src/ops/tie_rate.c src/ops/tie_rate.h src/ops/write_records.c
cli_sources = \
  src/cli/advice.c src/cli/advice.h src/cli/arguments.c src/cli/arguments.h src/cli/conflicts.c src/cli/conflicts.h \
  src/cli/key_syntax.c src/cli/key_syntax.h src/cli/name_list.c src/cli/name_list.h src/cli/option_table.c \
  src/cli/option_table.h src/cli/options.c src/cli/options.h src/cli/progress.c src/cli/progress.h \
  src/cli/statistics.c src/cli/statistics.h
library_sources = $(sys_sources) $(ovc_sources) $(run_sources) $(sort_sources) $(record_sources) $(key_sources) \
  $(stored_sources) $(ops_sources) $(cli_sources)

bin_PROGRAMS = ovcsort
ovcsort_SOURCES = src/cli/main.c $(library_sources)

dist_bin_SCRIPTS = scripts/ovcsort-slurm
dist_man_MANS = man/ovcsort.1 man/ovcsort-slurm.1 man/ovcsort-format.5 man/ovcsort-internals.7 \
  man/ovcsort-performance.7

bash_completion = $(DESTDIR)$(datadir)/bash-completion/completions
zsh_completion = $(DESTDIR)$(datadir)/zsh/site-functions

install-data-local:
	$(MKDIR_P) "$(bash_completion)" "$(zsh_completion)"
	$(INSTALL_DATA) $(srcdir)/scripts/completion.bash "$(bash_completion)/ovcsort"
	$(INSTALL_DATA) $(srcdir)/scripts/completion.zsh "$(zsh_completion)/_ovcsort"

uninstall-local:
	rm -f "$(bash_completion)/ovcsort" "$(zsh_completion)/_ovcsort"

installcheck-local:
	test "$$(printf 'b\na\n' | "$(DESTDIR)$(bindir)/ovcsort")" = "$$(printf 'a\nb')"
	ls "$(DESTDIR)$(bindir)/ovcsort-slurm" "$(DESTDIR)$(mandir)"/man1/ovcsort* "$(DESTDIR)$(mandir)"/man5/ovcsort* \
	  "$(DESTDIR)$(mandir)"/man7/ovcsort* "$(bash_completion)/ovcsort" "$(zsh_completion)/_ovcsort" >/dev/null

# The tests mostly use a checked build, which recomputes every offset-value code and counts comparisons.
checked_cppflags = $(AM_CPPFLAGS) -DOVCSORT_CHECKED=1
check_LIBRARIES = libchecked.a
libchecked_a_SOURCES = $(library_sources)
libchecked_a_CPPFLAGS = $(checked_cppflags)

check_PROGRAMS = ovcsort-checked core-tests bench-data
ovcsort_checked_SOURCES = src/cli/main.c
ovcsort_checked_CPPFLAGS = $(checked_cppflags)
ovcsort_checked_LDADD = libchecked.a

core_test_sources = \
  tests/core/batches.c tests/core/cells.c tests/core/check.h tests/core/codes.c tests/core/keys.c tests/core/main.c \
  tests/core/operators.c tests/core/repeats.c tests/core/resources.c tests/core/vectors.c
core_tests_SOURCES = $(core_test_sources)
core_tests_CPPFLAGS = $(checked_cppflags)
core_tests_LDADD = libchecked.a -lm

inject.so: tests/faults/inject.c
	$(AM_V_CC)$(CC) $(AM_CPPFLAGS) $(AM_CFLAGS) -O1 -shared -fPIC -o $@ $(srcdir)/tests/faults/inject.c -ldl

test-programs: $(check_PROGRAMS) inject.so

check-local: test-programs
	$(srcdir)/tests/run . $(TEST_ARGUMENTS)

# These need clang, and CFLAGS with -fsanitize=fuzzer-no-link.
fuzzers: libchecked.a
	$(AM_V_CC)for target in $(srcdir)/tests/fuzz/*.c; do \
	  $(CC) $(checked_cppflags) $(AM_CFLAGS) $(CFLAGS) -fsanitize=fuzzer -o fuzz-$$(basename $$target .c) $$target \
	    libchecked.a $(LIBS) || exit; \
	done

.PHONY: test-programs fuzzers

EXTRA_PROGRAMS = bench-ovc bench-sum
bench_data_SOURCES = scripts/bench-data.c
bench_data_LDADD = -lm
bench_ovc_SOURCES = scripts/bench-ovc.c $(sys_sources) $(ovc_sources)
bench_sum_SOURCES = scripts/bench-sum.c $(sys_sources)

test_files = \
  tests/cluster/slurm.bats tests/csv.bats tests/differential.bats tests/engine.bats tests/faults.bats \
  tests/faults/inject.c tests/faults/sweep.py tests/fixtures/v1-columns.ovc tests/fixtures/v1-columns.txt \
  tests/fixtures/v1-csv.ovc tests/fixtures/v1-csv.txt tests/fixtures/v1-en_US.ovc tests/fixtures/v1-en_US.txt \
  tests/fixtures/v1-lines.ovc tests/fixtures/v1-lines.txt tests/fixtures/v1-utf16.ovc tests/fixtures/v1-utf16.txt \
  tests/fixtures/v1-zero.ovc tests/fixtures/v1-zero.txt tests/fuzz/csv.c tests/fuzz/date.c tests/fuzz/key_syntax.c \
  tests/fuzz/number.c tests/fuzz/seeds/date tests/fuzz/seeds/description tests/fuzz/seeds/key tests/fuzz/seeds/name \
  tests/fuzz/seeds/number tests/fuzz/seeds/rows tests/fuzz/seeds/table tests/fuzz/seeds/week \
  tests/fuzz/sorted_file.c tests/fuzz/target.h tests/helpers.bash tests/hosts.bats tests/keys.bats tests/leaks.txt \
  tests/locales.bats tests/memcheck/memcheck.bats tests/models/gnu.py tests/models/harness.py \
  tests/models/operators.py tests/models/tables.py tests/operators.bats tests/options.bats tests/project.bats \
  tests/run tests/slurm_driver.bats tests/sorted_files.bats
EXTRA_DIST = $(test_files) scripts/bench scripts/bench-duckdb.mjs scripts/build scripts/completion.bash \
  scripts/completion.zsh scripts/install-packages scripts/test scripts/try
CLEANFILES = $(EXTRA_PROGRAMS) inject.so ovcsort-emulated

clean-local:
	rm -rf locales fuzz-*
