riffle(1) "Riffle"

# NAME

riffle - feed and query the sampling daemon

# SYNOPSIS

*riffle push* _NAME_ [_FILE_]... [_OPTION_]...++
*riffle* *sample*|*search*|*tail*|*estimate*|*compare*|*fields* _NAME_ [_OPTION_]...++
*riffle* *create*|*info*|*drop* _NAME_ [_OPTION_]...++
*riffle save* [_NAME_] [_OPTION_]...++
*riffle list* [_OPTION_]...

# DESCRIPTION

*riffle* is the client of *riffled*(8), which keeps exact random samples of
streams. Results go to standard output. Errors, hints, warnings, cautions and
missing shards go to standard error.

A count may be written _1e6_, and a _TIME_ _90s_ or _1h30m_. A _FIELD_ is a name
such as _status_, _http.method_ or _@level_, a JSON Pointer such as _/status_, or
the number of a column, from 1 or from -1 at the end. _FIELDS_ are one or more
with commas between. _WHEN_ is a local time such as _13:00_, _13:00:30_ or
_2026-03-03 13:00_, a time with an offset such as _2026-03-03T13:00:00Z_, or a
_TIME_ before now. A time with no date is on the day of the sampler's newest
item, and a range may pass midnight.

If an option is repeated, the last one counts, with a warning. But every
*--where* counts.

# COMMANDS

*push*
	Send each _FILE_, or standard input for none or _-_, an item a line. Items
	can be sampled as soon as they are read, and gzip and zstd are unpacked. A
	new _NAME_ makes a sampler, with any of the options of *create*. If it stops early, it says how many items
	went in, and adds no half line. A terminal shows its progress.

*sample*
	Print random items, one a line. Lines come byte for byte, JSON compact, and
	records in base64. Control characters are escaped only on a terminal.

*search*
	Print every held item that matches, newest first. They are not a uniform
	sample.

*tail*
	Print the last few items that match, and then each new one, oldest first. If
	an interval has too many, print a uniform sample of them, and say how many
	were passed over. It waits for the sampler, and for a daemon that restarts.

*estimate*
	Count the items that match, or describe a field: its commonest values, and
	for amounts the mean, sum, quantiles and a histogram. Each figure has an
	interval.

*compare*
	Show the fields that set the chosen items apart from the rest, strongest
	first.

*fields*
	List the names that the items have, each with its share, type and an example.

*list*, *info*
	Show a table of all samplers, or the settings and counts of one.

*create*
	Make a sampler. It may be there already, with the same settings.

*drop*
	Delete a sampler and its snapshot.

*save*
	Write one sampler, or all, to disk.

# OPTIONS

## push

*--format* _FORMAT_
	_lines_ (the default), _jsonl_, _csv_, _tsv_, _container_ for the log files of
	Docker and CRI, _syslog_, _records_, or _json_ for one array of items or
	values that follow each other, which implies *--atomic*.

*--record-size* _N_
	Cut the input into records of _N_ bytes.

*--charset* _NAME_
	Convert text from this encoding to UTF-8.

*--durable*
	At the end of each file, wait until its items are on disk.

*--atomic*
	Add each file whole or not at all, once it has ended. The daemon's max_batch
	limits its size.

*--retry*
	Wait for a daemon that has gone, and go on when it is back. No item goes in
	twice, and a warning names those that the daemon had not saved; with
	*--durable* there are none. It does not go with *--atomic*, *--json*, or the
	formats _json_, _container_ and _syslog_.

## tail

It also takes *--where*, *--match*, *--field*, *--parse* and *--key*.

*-n*, *-q*, *--count* _N_
	Start with this many items. The default is 10.

*--interval* _TIME_, *--limit* _N_
	Print at most _N_ (20) items for each _TIME_ (1s).

## sample, search, estimate, compare and fields

*-q*, *--count* _N_
	For *sample*: how many items. The default is 10.

*-n* _N_
	The same as *-q* for *sample*, and as *--limit* for the others.

*--replace*
	For *sample*: draw each item on its own, so that some may repeat.

*--confidence* _P_
	For *estimate* and *compare*: of the intervals. The default is 0.95.

*-w*, *--newest* _N_
	Only the newest _N_ items.

*--last* _TIME_
	Only the items of this much past time.

*--since* _WHEN_, *--until* _WHEN_
	Only the items from the first time on, and from before the second.

*--after* _N_
	Only the items with a position above _N_.

*--baseline-since* _WHEN_, *--baseline-until* _WHEN_
	For *compare*: the range to compare with. The default is the whole window.

*--where* _FILTER_
	Only the items that pass, as in _status>=500 and not host=web-07_. If it is
	repeated, they must pass each one.

*--every* _TIME_
	For *estimate*: a bar chart in local time, with a row for each interval of
	this length, or _auto_.

*--group-by* _FIELDS_, *--order* _count_|_sum_
	For *estimate*: a row for each value of these fields, largest first.

*--limit* _N_
	The most items of *search* (1000), groups of *estimate* (20), or rows of
	*compare* and *fields*.

*--output* _OUTPUT_
	_csv_ or _json_; for items also _jsonl_ or _lines_; for *estimate* also
	_prometheus_.

*--match* _REGEX_
	Only the items that this PCRE2 pattern matches.

*--field* _FIELD_
	The part of an item that *--match*, *estimate* or *compare* looks at.

*--parse* _REGEX_
	Take this pattern's named groups as fields.

*--key* _KEY_, *--per-key*
	Ask one key, or each, of a sampler that was made with *--by*. With
	*--per-key*, *sample* starts each line with its key and a tab.

*--seed* _N_
	Get the same answer for as long as the sampler does not change.

*--fleet*, *--allow-partial*
	Merge the shards of the daemon and its peers, and answer even if some are
	missing.

## create and push

*--preset* _logs_
	Set *--by*, *--time* and *--multiline* to _auto_, unless they are given.

*--time* _FIELD_, *--timezone* _ZONE_
	Date items by the stamp in this field, or with _auto_ by their usual one, and
	not by their arrival. The zone is for stamps with no offset.

*--parse* _REGEX_
	Take this pattern's named groups as fields.

*--multiline* _REGEX_
	Start an item only at a line that matches. _auto_ joins stack traces and
	indented lines, and _off_ joins none.

*--columns* _NAMES_
	Name the columns of CSV or TSV that has no header, with commas between.

*--kind* _KIND_
	_sliding_ (the default), _fixed_, _infinite_, _replacement_ or _weighted_.

*--size* _N_
	The largest sample that can be asked for. The default is 1000.

*--window* _N_
	The most items that a question can cover. _fixed_ needs it.

*--by* _FIELDS_, *--max-keys* _N_
	Also keep a sampler for each of up to _N_ (1000) values of these fields.

*--budget* _SIZE_
	Memory for those samplers together, as in _64MiB_. The largest are made
	smaller to keep to it.

*--weight* _FIELD_
	Draw in proportion to this field. It implies *--kind weighted*.

*--seed* _N_
	Keep the same items whenever the same *--atomic* pushes are made.

## Every command

*--json*
	Print the daemon's whole reply, on one line.

*-s*, *--server* _ADDR_
	_HOST:PORT_, _[V6]:PORT_, _tls:HOST:PORT_ or _unix:PATH_. The default is
	127.0.0.1:7433.

*--token-file* _FILE_
	Present the token that is alone in this file.

*--tls-ca* _FILE_
	Trust these authorities in place of the system's. The daemon's certificate
	is always verified, and must be for _HOST_.

*--tls-cert* _FILE_, *--tls-key* _FILE_
	Show this client certificate. The key may be in the same file.

*--timeout* _TIME_
	Give up when the daemon neither reads nor answers for this long. The default
	is 30s, and 0s waits for ever. Waiting for input does not count.

*-h*, *--help*, *--version*
	Show a command's options, or the client's version.

# ENVIRONMENT

*RIFFLE_SERVER*, *RIFFLE_TLS_CA*, *RIFFLE_TLS_CERT* and *RIFFLE_TLS_KEY* stand
in for their options. *RIFFLE_TOKEN* is the token, unless *--token-file* is
given.

# EXIT STATUS

*0*
	Done, or the reader of standard output has gone.

*1*
	The daemon refused, or a file could not be read or written.

*2*
	Bad usage, or a token file or certificate that cannot be used.

*3*
	No daemon, no answer, or TLS failed.

*4*
	No such sampler or key.

*5*
	No valid token, or its role is too low.

*6*
	*push* reached the end, but left out items that were too long or had no
	valid weight, or with *--retry* found that the daemon had lost some.

# EXAMPLES

```
journalctl -f | riffle push logs --retry
riffle tail logs --where @level=error
riffle sample logs -q 20 -w 1e6
riffle estimate logs --last 5m --match 'error|timeout'
riffle estimate logs --where 'status>=500' --every 1m
riffle compare logs --since 13:00 --until 13:05
riffle search logs --last 1h --output csv >hour.csv
```

# SEE ALSO

*riffled*(8), *riffled.conf*(5)
