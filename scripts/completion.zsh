#compdef ovcsort

_arguments -s -S \
  '*'{-k+,--key=}'[sort by this key; later keys break ties]:key: ' \
  {-t+,--field-separator=}'[fields end at this byte, not at blanks]:byte: ' \
  {-b,--ignore-leading-blanks}'[skip blanks at the start of a key]' \
  {-d,--dictionary-order}'[look only at letters, digits and blanks]' \
  {-f,--ignore-case}'[take lower case for upper case]' \
  {-i,--ignore-nonprinting}'[look only at printable bytes]' \
  {-n,--numeric-sort}'[decimal numbers, exact at any length]' \
  {-g,--general-numeric-sort}'[floating-point numbers, such as 1.5e-3]' \
  {-h,--human-numeric-sort}'[sizes, such as 900K and 2G]' \
  {-M,--month-sort}'[abbreviated month names]' \
  {-V,--version-sort}'[text with numbers in it, such as v1.10]' \
  {-R,--random-sort}'[shuffle, keeping equal keys together]' \
  --random-source='[take the shuffle from this file]:file:_files' \
  --sort='[a type of key]:type:(general-numeric human-numeric month numeric random version)' \
  {-r,--reverse}'[descending order]' \
  {-s,--stable}'[keep equal keys in input order]' \
  {-o+,--output=}'[write here; it may be an input too]:file:_files' \
  --output-format='[text, ovc or ovc-columns]:format:(text ovc ovc-columns)' \
  {-z,--zero-terminated}'[records end with NUL, not with a newline]' \
  --files0-from='[read the inputs names, each ended by NUL]:file:_files' \
  --header=-'[keep the first N lines (1) on top]::n: ' \
  '*'--comments=-'[keep leading lines with PREFIX (#) on top]::prefix: ' \
  --csv'[read CSV with a header; find the separator]' \
  --tsv'[the same with tabs]' \
  --no-header'[the first record is data]' \
  --decimal-mark='[point or comma]:mark:(. ,)' \
  '*'--date-format='[read dates as strptime(3) does]:format: ' \
  {-m,--merge}'[merge inputs that are sorted already]' \
  -c'[report the first record that is out of order]' \
  -C'[the same, by the exit status alone]' \
  --check=-'[-c; with quiet or silent, -C]::how:(diagnose-first quiet silent)' \
  {-u,--unique}'[write the first record of each key]' \
  --count'[the same, with the number of records]' \
  --repeated'[only keys that occur more than once]' \
  --singletons'[only keys that occur once]' \
  --all-repeated'[all records of keys that occur more than once]' \
  --per-group='[the first N records of each first key]:n: ' \
  --group-keys='[for that, a group is the first K keys]:k: ' \
  --set='[compare the keys of the inputs]:op:(intersect except xor)' \
  '*'--order-by='[order the result by a column]:key: ' \
  --input-order'[write groups in order of first appearance]' \
  --right-prefix='[for names that both sides of a join have]:text: ' \
  --empty-keys='[whether they are partners in a join]:how:(match apart)' \
  '*'--agg='[aggregate each group]:op:(count sum\: min\: max\: mean\: first\: last\: distinct\: median\: p95\: stddev\: list\:)' \
  --limit='[write only the first N records]:n: ' \
  --presorted='[the input is in order of the first N keys]:n: ' \
  --join=-'[inner, left, right, full, semi or anti]::kind:(inner left right full semi anti)' \
  '*'--right-key='[a key of the joins second input]:key: ' \
  --slice='[read only the I-th of N parts of the input]:i: ' \
  --part='[with -m: the I-th of N ranges of .ovc files]:i: ' \
  {-S+,--buffer-size=}'[use at most this memory: 512M, 2G, 50%]:size: ' \
  '*'{-T+,--temporary-directory=}'[put temp files here; may be repeated]:dir:_directories' \
  --parallel='[use N threads (one a core)]:n: ' \
  --batch-size='[merge at most N runs at a time]:n: ' \
  --compress-temp='[how temp files are compressed]:how:(auto none zstd)' \
  --compress-program='[pass temp files through a program]:prog:_command_names -e' \
  --stats=-'[report figures on stderr, as text or json]::format:(text json)' \
  --progress'[report progress on stderr]' \
  --debug'[underline the keys, and warn of mistakes]' \
  --quote='[the quote character, or none]:char:(none)' \
  --escape='[the escape character, or none]:char:(none)' \
  --rejects='[put records that cannot be read here]:file:_files' \
  --explain'[show the plan, and do nothing else]' \
  --footer=-'[keep the last N records (1) at the bottom]::n: ' \
  '*'--null='[take such cells for empty]:text: ' \
  --nulls='[put empty keys first or last]:where:(first last)' \
  --compress-output=-'[compress the output]::format:(gzip zstd xz bzip2)' \
  --decompress='[whether compressed inputs are decoded]:when:(auto none)' \
  --jsonl'[read JSON Lines; keys are paths]' \
  '*'--levels='[the order of a key with the flag levels]:file:_files' \
  '*'--where='[keep the input records that match]:condition: ' \
  '*'--having='[keep the results that match]:condition: ' \
  '*'--fields='[write these columns]:list: ' \
  --record-lines='[a record is N lines]:n: ' \
  --record-start='[a record starts at each line that matches]:regex: ' \
  --split-by=-'[a file for each value of the first K keys (1)]::k: ' \
  --split-size='[numbered files of at most this size]:size: ' \
  --diff'[compare the inputs OLD and NEW by key]' \
  --shuffle'[put ties, or all records, in random order]' \
  --seed='[the same N gives the same shuffle]:n: ' \
  --help'[show this]' \
  --version'[show the version]' \
  '*:file:_files'
