"""What scripts/bench runs: each workload as ovcsort does it, and as each rival does.

In a command, {sort} is the sort under test, and {a} and {b} are the inputs.
"""
from dataclasses import dataclass


@dataclass
class Workload:
    group: str
    name: str
    inputs: str  # "KIND:MEGABYTES[:gz|zst|sorted]" for each, with a kind of bench-data.c
    ours: str
    floor: float = 0  # least speed-up over the fastest rival; 0 where the only rule is not to get slower
    gnu: str = "same"  # "same": our command with GNU sort; "": GNU's tools cannot do it
    sql: str = ""
    polars: str = ""
    expected_sql: str = ""  # gives the right output as CSV; without it, the GNU pipeline's output is the right one
    locale: str = "C"
    pieces: int = 0  # if not 0, the input is dealt into this many files, each of them sorted
    apart: bool = False  # those are cut, not dealt, so that their keys do not overlap


def table(columns: str, delimiter: str = "\x01", file: str = "a") -> str:
    return (f"read_csv('{{{file}}}', header=false, auto_detect=false, columns={{{{{columns}}}}}, "
            f"delim='{delimiter}', quote='', escape='')")


def frame(schema: str, separator: str = "\\x01", file: str = "a") -> str:
    return f"pl.scan_csv('{{{file}}}', has_header=False, separator='{separator}', quote_char=None, schema=dict({schema}))"


LINES, LINES_B = table("l:'VARCHAR'"), table("l:'VARCHAR'", file="b")
PL_LINES, PL_LINES_B = frame("l=pl.String"), frame("l=pl.String", file="b")
BED = table("c:'VARCHAR',s:'INT',e:'INT',n:'VARCHAR',q:'INT',d:'VARCHAR'", "\t")
PL_BED = frame("c=pl.String,s=pl.Int32,e=pl.Int32,n=pl.String,q=pl.Int32,d=pl.String", "\\t")
READINGS = table("s:'VARCHAR',t:'DECIMAL(4,1)'", ";")
ORDERS, PL_ORDERS = "read_csv('{a}')", "pl.scan_csv('{a}')"
EXACT_ORDERS = "read_csv('{a}', types={{amount:'DECIMAL(9,2)'}})"
ESCAPED_SUMS = ("SELECT qty, count(*), sum(amount) FROM read_csv('{a}', escape='\\', types={{amount:'DECIMAL(9,2)'}}) "
                "GROUP BY 1 ORDER BY 1")
DEEP_KEYS = " ".join(f"-k{i},{i}n" for i in range(1, 21))
BED_KEYS = "-k1,1 -k2,2n"
EN = "en_US.UTF-8"


def lines(group: str, name: str, inputs: str, floor: float = 0, gnu: str = "same") -> Workload:
    return Workload(group, name, inputs, "{sort} {a}", floor, gnu,
                    sql=f"SELECT l FROM {LINES} ORDER BY l", polars=PL_LINES + ".sort('l')")


def by_sql(group: str, name: str, inputs: str, ours: str, floor: float, sql: str, polars: str, ties: str = "") -> Workload:
    """A job on the orders table. `ties` makes the expected order stable, at no cost to the timed query."""
    return Workload(group, name, inputs, ours, floor, "", sql, polars, sql.replace(ORDERS, EXACT_ORDERS) + ties)


WORKLOADS = [
    lines("lines", "random", "random:400"),
    lines("lines", "urls", "urls:400"),
    lines("lines", "logs", "logs:400"),
    lines("lines", "words", "words:100"),
    Workload("lines", "pipe", "urls:400", "cat {a} | {sort}", gnu="cat {a} | sort -S 1G"),
    Workload("keys", "ints", "ints:100", "{sort} -n {a}", 2.5, sql="SELECT l FROM " + table("l:'BIGINT'") + " ORDER BY l",
             polars=frame("l=pl.Int64") + ".sort('l')"),
    Workload("keys", "floats", "floats:50", "{sort} -g {a}", 2.5, sql=f"SELECT l FROM {LINES} ORDER BY l::DOUBLE",
             polars=frame("l=pl.Float64") + ".sort('l')"),
    Workload("keys", "bed", "bed:200", f"{{sort}} {BED_KEYS} {{a}}", sql=f"SELECT * FROM {BED} ORDER BY c, s",
             polars=PL_BED + ".sort('c','s')"),
    Workload("keys", "deep", "deep:50", f"{{sort}} -t '\t' {DEEP_KEYS} {{a}}"),
    Workload("keys", "versions", "versions:100", "{sort} -V {a}"),
    Workload("locale", "names", "names:100", "{sort} {a}", locale=EN),
    Workload("locale", "urls-en", "urls:100", "{sort} {a}", locale=EN),
    Workload("locale", "bed-en", "bed:100", f"{{sort}} {BED_KEYS} {{a}}", locale=EN),
    Workload("spill", "spill-random", "random:1000", "{sort} -S 64M {a}"),
    Workload("spill", "spill-urls", "urls:1000", "{sort} -S 64M {a}"),
    Workload("spill", "spill-bed", "bed:200", f"{{sort}} -S 16M {BED_KEYS} {{a}}"),
    Workload("groups", "unique", "words:100", "{sort} -u {a}", sql=f"SELECT DISTINCT l FROM {LINES} ORDER BY l",
             polars=PL_LINES + ".unique().sort('l')"),
    Workload("groups", "count", "words:100", "{sort} --count {a}", gnu="sort {a} | uniq -c",
             sql=f"SELECT count(*), l FROM {LINES} GROUP BY l ORDER BY l",
             polars=PL_LINES + ".group_by('l').len().sort('l')"),
    Workload("groups", "limit", "bed:200", "{sort} -k2,2nr --limit=100 {a}", gnu="sort -k2,2nr {a} | head -100",
             sql=f"SELECT * FROM {BED} ORDER BY s DESC LIMIT 100", polars=PL_BED + ".sort('s',descending=True).head(100)"),
    Workload("csv", "csv", "csv:200", "{sort} --csv -k city -k amount:nr {a}",
             gnu="head -1 {a}; tail -n +2 {a} | sort -S 1G -s -t, -k2,2 -k3,3nr",
             sql="SELECT * FROM read_csv('{a}') ORDER BY city, amount DESC",
             polars="pl.scan_csv('{a}').sort('city','amount',descending=[False,True])"),

    lines("shapes", "paths", "paths:400", 4),
    Workload("shapes", "long", "documents:400", "{sort} -S 64M {a}", 1.2),
    Workload("shapes", "long-keyed", "documents:400", "{sort} -S 64M -k2 {a}", 1.2),
    Workload("shapes", "merge", "urls:300:sorted urls:300:sorted", "{sort} -m {a} {b}", 3),
    Workload("shapes", "check", "urls:400:sorted", "{sort} -c {a}", 3),
    Workload("shapes", "escaped", "escaped:300", "{sort} --csv -k qty:n --agg=count,sum:amount {a}", 2.5, "",
             ESCAPED_SUMS, expected_sql=ESCAPED_SUMS),

    Workload("tables", "readings", "readings:200", "{sort} -t ';' -k1,1 --agg=min:2,mean:2,max:2 {a} | tr ';' ,", 3, "",
             f"SELECT s, min(t), avg(t), max(t) FROM {READINGS} GROUP BY s ORDER BY s",
             frame("s=pl.String,t=pl.Float64", ";") + ".group_by('s').agg(a=pl.min('t'),b=pl.mean('t'),c=pl.max('t')).sort('s')",
             f"SELECT s, min(t), avg(t), max(t) FROM {READINGS} GROUP BY s ORDER BY s"),
    by_sql("tables", "total", "orders:300", "{sort} --csv --agg=sum:amount {a}", 3,
           f"SELECT sum(amount) FROM {ORDERS}", PL_ORDERS + ".select(pl.sum('amount'))"),
    by_sql("tables", "by-city", "orders:300", "{sort} --csv -k city --agg=count,sum:amount,mean:qty {a}", 2.5,
           f"SELECT city, count(*), sum(amount), avg(qty) FROM {ORDERS} GROUP BY 1 ORDER BY 1",
           PL_ORDERS + ".group_by('city').agg(pl.len(),pl.sum('amount'),pl.mean('qty')).sort('city')"),
    by_sql("tables", "by-customer", "orders:300", "{sort} --csv -k customer:n --agg=count,sum:amount {a}", 2,
           f"SELECT customer, count(*), sum(amount) FROM {ORDERS} GROUP BY 1 ORDER BY 1",
           PL_ORDERS + ".group_by('customer').agg(pl.len(),pl.sum('amount')).sort('customer')"),
    by_sql("tables", "distinct", "orders:300", "{sort} --csv -k city --agg=distinct:customer {a}", 2.5,
           f"SELECT city, count(DISTINCT customer) FROM {ORDERS} GROUP BY 1 ORDER BY 1",
           PL_ORDERS + ".group_by('city').agg(pl.n_unique('customer')).sort('city')"),
    by_sql("tables", "by-date", "orders:300", "{sort} --csv -k placed:date {a}", 4.5,
           f"SELECT * FROM {ORDERS} ORDER BY placed", PL_ORDERS + ".sort('placed')", ", id"),
    by_sql("tables", "join", "orders:300 customers:20", "{sort} --csv --join -k customer:n {a} {b}", 4,
           f"SELECT customer, o.* EXCLUDE customer, name, region FROM {ORDERS} o JOIN read_csv('{{b}}') USING (customer) "
           "ORDER BY customer", PL_ORDERS + ".join(pl.scan_csv('{b}'),on='customer').sort('customer')", ", id"),

    Workload("jobs", "most-frequent", "visits:300", "{sort} --count --order-by=count:nr --limit=10 {a}", 2.5,
             "sort {a} | uniq -c | sort -s -k1,1nr | head -10",
             f"SELECT count(*) c, l FROM {LINES} GROUP BY l ORDER BY c DESC, l LIMIT 10",
             PL_LINES + ".group_by('l').len().sort('len','l',descending=[True,False]).head(10)"),
    Workload("jobs", "first-seen", "visits:300", "{sort} -u --input-order {a}", 3, "awk '!seen[$0]++' {a}",
             polars=PL_LINES + ".unique(maintain_order=True,keep='first')"),
    Workload("jobs", "except", "visits:200 visits:100", "{sort} --set=except {a} {b}", 3,
             "comm -23 <(sort -u {a}) <(sort -u {b})", f"FROM {LINES} EXCEPT FROM {LINES_B} ORDER BY 1",
             f"{PL_LINES}.unique().join({PL_LINES_B},on='l',how='anti').sort('l')"),
    Workload("jobs", "latest", "orders:300", "{sort} --csv -k customer:n -k placed:date,r --per-group=1 {a}", 4, "",
             f"SELECT DISTINCT ON (customer) * FROM {ORDERS} ORDER BY customer, placed DESC",
             PL_ORDERS + ".group_by('customer').agg(pl.all().get(pl.col('placed').arg_max())).sort('customer')",
             f"SELECT DISTINCT ON (customer) * FROM {EXACT_ORDERS} ORDER BY customer, placed DESC, id"),
    by_sql("jobs", "median", "orders:300", "{sort} --csv -k city --agg=median:amount,p95:amount {a}", 2,
           f"SELECT city, median(amount::DOUBLE), quantile_cont(amount::DOUBLE, 0.95) FROM {ORDERS} GROUP BY 1 ORDER BY 1",
           PL_ORDERS + ".group_by('city').agg(m=pl.median('amount'),p=pl.quantile('amount',0.95,'linear')).sort('city')"),
    by_sql("jobs", "one-median", "orders:300", "{sort} --csv --agg=median:id {a}", 2,
           f"SELECT median(id) FROM {ORDERS}", PL_ORDERS + ".select(pl.median('id'))"),

    lines("formats", "from-gzip", "urls:400:gz", 4.5, "pigz -dc {a} | sort -S 2G"),
    lines("formats", "from-zstd", "urls:400:zst", 4, "zstd -dc {a} | sort -S 2G"),
    Workload("formats", "gzip-to-gzip", "bed:200:gz", f"{{sort}} {BED_KEYS} --compress-output=gzip {{a}}", 3,
             f"pigz -dc {{a}} | sort -S 2G {BED_KEYS} | bgzip -@2"),
    Workload("formats", "jsonl", "events:300", "{sort} --jsonl -k user.id:n {a}", 2.5, "",
             "SELECT json FROM read_ndjson_objects('{a}') ORDER BY (json->>'$.user.id')::INT",
             "pl.scan_ndjson('{a}').sort(pl.col('user').struct.field('id'))",
             f"SELECT l FROM {LINES} ORDER BY (l->>'$.user.id')::INT, (l->>'$.id')::INT"),

    by_sql("select", "where", "orders:300", "{sort} --csv --where='qty>=9' -k amount:n {a}", 3,
           f"SELECT * FROM {ORDERS} WHERE qty >= 9 ORDER BY amount", PL_ORDERS + ".filter(pl.col('qty')>=9).sort('amount')",
           ", id"),
    by_sql("select", "fields", "orders:300", "{sort} --csv -k placed:date --fields=id,amount {a}", 4,
           f"SELECT id, amount FROM {ORDERS} ORDER BY placed", PL_ORDERS + ".sort('placed').select('id','amount')", ", id"),
    by_sql("select", "per-hour", "orders:300", "{sort} --csv -k placed:date/1h --agg=count,sum:amount {a}", 2.5,
           "SELECT strftime(h, '%Y-%m-%dT%H:%M:%SZ'), c, s FROM (SELECT date_trunc('hour', placed) h, count(*) c, "
           f"sum(amount) s FROM {ORDERS} GROUP BY 1) ORDER BY h",
           PL_ORDERS + ".group_by(pl.col('placed').str.to_datetime('%F %T').dt.truncate('1h'))"
           ".agg(pl.len(),pl.sum('amount')).sort('placed')"),

    Workload("records", "fastq", "fastq:400", "{sort} --record-lines=4 -k1,1 {a}", 4,
             "paste - - - - <{a} | sort -S 1G -k1,1 | tr '\\t' '\\n'"),
    Workload("records", "traces", "traces:300", "{sort} --record-start='^[0-9]+-' -s -k1,1 {a}", 4,
             """awk '/^[0-9]+-/ && NR > 1 {{ printf "%c", 0 }} 1' {a} | sort -z -S 1G -s -k1,1 | tr -d '\\0'"""),
    Workload("records", "shuffle", "urls:400:sorted", "{sort} --shuffle {a}", 2, "shuf {a}"),
]

# What `scripts/bench many` runs: one process each, and no input that only one thread can decode.
MANY_CORES = [work for work in WORKLOADS if work.name in (
    "random", "urls", "ints", "bed", "names", "spill-random", "spill-urls", "spill-bed", "count", "merge", "check", "total",
    "by-customer", "by-date", "join", "most-frequent", "first-seen", "median", "one-median", "jsonl")] + [
    Workload("spill", "spill-count", "visits:300", "{sort} -S 64M --count {a}"),
    Workload("spill", "spill-groups", "orders:300", "{sort} -S 64M --csv -k customer:n --agg=count,sum:amount {a}"),
]


def cliff(name: str, inputs: str, options: str = "", **more) -> Workload:
    return Workload("cliffs", name, inputs, f"{{sort}} {options} {{a}}", 0.9, **more)


# Inputs on which sorts tend to be slow. They are run against GNU sort alone.
CLIFFS = [
    *(cliff(inputs.split(":")[0], inputs) for inputs in
      ["rising:100", "falling:100", "equal:100", "few:100", "bytes:20", "vast:200", "prefix:200"]),
    cliff("10kB-lines", "long:400"),
    cliff("ten-lines", "urls:0.0007"),
    cliff("1kB-en", "urls:0.001", locale=EN),
    cliff("300kB", "urls:0.3"),
    cliff("foreign", "foreign:20", locale=EN),
    cliff("distinct-en", "bed:20", "-k4,4", locale=EN),
    cliff("fold", "names:50", "-f"),
    cliff("reverse", "urls:100", "-r"),
    cliff("random-sort", "urls:10", "-R --random-source={a}"),
    *(cliff(f"merge-{pieces}", "urls:200", "-m", pieces=pieces) for pieces in (16, 1000)),
    cliff("merge-apart", "urls:200", "-m", pieces=2, apart=True),
    cliff("merge-en", "urls:100", "-m", locale=EN, pieces=100),
    cliff("merge-words", "words:50", "-m", pieces=1000),
    cliff("merge-10kB", "long:200", "-m", pieces=1000),
    cliff("merge-few", "few:100", "-mu", pieces=2),
    cliff("vast-8M", "vast:400", "-S 8M"),
    cliff("vast-64M", "vast:400", "-S 64M"),
    cliff("vast-keyed", "vast:400", "-S 64M -k2,2"),
    cliff("vast-en", "vast:400", "-S 64M", locale=EN),
    cliff("vast-check", "vast:400", "-c", pieces=1),
    cliff("vast-check-en", "vast:400", "-c", pieces=1, locale=EN),
    cliff("vast-merge", "vast:400", "-m", pieces=8),
    cliff("vast-merge-16M", "vast:400", "-S 16M -m", pieces=8),
    cliff("vast-merge-en", "vast:400", "-S 64M -m", pieces=8, locale=EN),
]
