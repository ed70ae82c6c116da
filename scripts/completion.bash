# Bash completion for ovcsort.
_ovcsort() {
  local current=${COMP_WORDS[COMP_CWORD]} option='' words=''
  # Bash takes an equals sign for a word of its own.
  if [[ $current == = ]]; then
    option=${COMP_WORDS[COMP_CWORD - 1]} current=''
  elif ((COMP_CWORD > 1)) && [[ ${COMP_WORDS[COMP_CWORD - 1]} == = ]]; then
    option=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  case $option in
    --agg) words='count sum: min: max: mean: first: last: distinct: median: p95: stddev: list:' ;;
    --set) words='intersect except xor' ;;
    --empty-keys) words='match apart' ;;
    --check) words='diagnose-first quiet silent' ;;
    --compress-temp) words='auto none zstd' ;;
    --decimal-mark) words='. ,' ;;
    --join) words='inner left right full semi anti' ;;
    --output-format) words='text ovc ovc-columns' ;;
    --sort) words='general-numeric human-numeric month numeric random version' ;;
    --stats) words='text json' ;;
    --quote) words='none' ;;
    --nulls) words='first last' ;;
    --compress-output) words='gzip zstd xz bzip2' ;;
    --decompress) words='auto none' ;;
    '')
      [[ $current != -* ]] || words='--agg= --all-repeated --batch-size= --buffer-size= --check --comments
        --compress-output --compress-program= --compress-temp= --count --csv --date-format= --debug --decimal-mark=
        --decompress= --dictionary-order --empty-keys= --escape= --explain --field-separator= --files0-from= --footer
        --general-numeric-sort --group-keys= --header --help --human-numeric-sort --ignore-case
        --ignore-leading-blanks --ignore-nonprinting --input-order --join --jsonl --key= --levels= --limit= --merge
        --month-sort --no-header --null= --nulls= --numeric-sort --order-by= --output-format= --output= --parallel=
        --part= --per-group= --presorted= --progress --quote= --random-sort --random-source= --repeated --reverse
        --rejects= --right-key= --right-prefix= --set= --singletons --slice= --sort= --stable --stats --temporary-directory=
        --tsv --unique --version --version-sort --zero-terminated --where= --having= --fields= --record-lines=
        --record-start= --split-by --split-size= --diff --shuffle --seed='
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  [[ ${COMPREPLY[0]-} != *[=:] ]] || compopt -o nospace 2>/dev/null || true
}
complete -o default -F _ovcsort ovcsort
