riffled.conf(5) "Riffle"

# NAME

riffled.conf - settings and samplers for riffled

# SYNOPSIS

_@CONFIG_DIR@/riffled.conf_

# DESCRIPTION

The file is INI, with a *[server]* section and any number of *[sampler* _NAME_*]*
sections. Each line is _KEY_ *=* _VALUE_. A # or ; at the start of a line, or
after a blank, begins a comment. A value in quotes is taken as it stands.
Relative paths start from the daemon's working directory.

A _SIZE_ is like 4096, 512M or 1GiB. An _N_ is like 1000 or 1e9. A _TIME_ is like
500ms, 90s or 1h30m. An _ADDR_ is HOST:PORT, [V6]:PORT, tls:HOST:PORT or
unix:PATH.

SIGHUP applies every change, except to the keys that are marked as needing a
restart. No change discards a sampler's data.

# SERVER KEYS

Defaults are in parentheses.

*listen* = _ADDR_ (127.0.0.1:7433)
	Where clients connect; may be repeated. It needs a restart.

*workers* = _N_ (one a processor)
	Worker threads. It needs a restart.

*auto_create* = _BOOL_ (true)
	Let a push to an unknown name create the sampler.

*log_level* = _LEVEL_ (info)
	One of error, warning, info and debug.

*state_dir* = _DIR_
	Keep samplers on disk here. It needs a restart.

*save_interval* = _TIME_ (30s)
	How often changed samplers are saved.

*token_file* = _FILE_
	Require tokens; each line is ROLE TOKEN, with a role of read, write or
	admin.

*allow_unauthenticated* = _BOOL_ (false)
	Listen beyond loopback even where no token is required.

*allow_host* = _NAME_
	A host name that HTTP clients may call this daemon by; may be repeated.

*socket_mode* = _OCTAL_ (0660)
	Permissions of Unix sockets. It needs a restart.

*socket_group* = _GROUP_
	Group of Unix sockets. It needs a restart.

*tls_cert* = _FILE_
	PEM certificate chain for tls: listeners.

*tls_key* = _FILE_
	The PEM private key of tls_cert.

*tls_client_ca* = _FILE_
	Require client certificates signed by these authorities.

*peer* = _ADDR_
	A daemon that fleet queries ask; may be repeated, and may be this one.

*peer_token_file* = _FILE_
	Holds the token to present to peers, which needs the role read.

*peer_tls_ca* = _FILE_ (the system's)
	Authorities that sign the certificates of tls: peers.

*peer_timeout* = _TIME_ (5s)
	How long a fleet query waits for its peers.

*max_item* = _SIZE_ (1MiB)
	The longest item.

*max_request* = _SIZE_ (64MiB)
	The longest JSON line.

*max_depth* = _N_ (200)
	The deepest JSON nesting.

*max_headers* = _SIZE_ (64KiB)
	The longest HTTP request line and headers.

*max_batch* = _SIZE_ (1GiB)
	The largest push, after decompression.

*max_reply* = _SIZE_ (256MiB)
	The largest answer.

*max_size* = _N_ (1e7)
	The largest size of a sampler.

*max_samplers* = _N_ (100000)
	The most samplers.

*max_producers* = _N_ (10000)
	The most producers that one sampler remembers.

*max_connections* = _N_ (10000)
	The most clients, if the descriptor limit allows.

*max_memory* = _SIZE_ (half of the machine's or the cgroup's)
	Memory for samplers and buffers.

*timeout* = _TIME_ (30s)
	How long a half-sent request or an unread reply may stand still.

*query_timeout* = _TIME_ (30s)
	How long a query may wait for memory and run.

# SAMPLER KEYS

A section creates its sampler at start-up or at a reload. If the sampler exists
with other settings, it keeps its data and those settings, and a warning is
logged. Once it is dropped, the next push or reload makes it again as declared.

*kind* = _KIND_ (sliding)
	One of sliding, fixed, infinite, replacement and weighted.

*size* = _N_ (1000)
	The most items that one query can ask for.

*window* = _N_ (1e12)
	The most recent items that one query can cover. Kind fixed must give it, and
	kinds infinite and replacement have none.

*seed* = _N_
	Makes the sampler's choices repeatable.

*by* = _FIELDS_
	Also keep a sample for each key, which is a value of these fields, so that
	rare ones are kept whole. Each is a name, a JSON Pointer or the number of a
	blank-separated column. *auto* stands for the level, the status and the
	message's pattern.

*budget* = _SIZE_ (64MiB with *by* = auto)
	The memory of a sliding sampler that has *by*. Its keys start large, and are
	made smaller as needed.

*max_keys* = _N_ (1000)
	The most keys that get a sample.

*weight* = _FIELD_
	The field that holds an item's weight, for kind weighted.

*preset* = _PRESET_ (none; logs if the section has syslog)
	The preset logs means auto for *by*, *time* and *multiline*. Keys that are
	given win.

*time* = _FIELD_ (off)
	The field that holds an item's own time, or auto for @time.

*timezone* = _ZONE_ (the daemon's)
	For stamps without a zone, as in Europe/Paris.

*parse* = _PATTERN_
	A PCRE2 pattern whose named groups become fields. Quote it if a # or ;
	follows a blank.

*multiline* = _PATTERN_ (off)
	The value auto joins a line with those that continue it, such as a stack
	trace. Any other is a pattern for first lines.

*columns* = _NAME_,...
	Names for CSV or TSV that has no header.

*syslog* = _ADDR_
	A socket that takes syslog into the sampler; may be repeated. The address may
	also be udp:HOST:PORT or unixgram:PATH. On a stream, a message ends with a
	newline, a NUL or its octet count. Syslog carries no token, so an address
	beyond loopback needs *allow_unauthenticated*.

*listen* = _ADDR_
	A socket that takes bare lines into the sampler; may be repeated. Bare lines
	carry no token, so an address beyond loopback needs *allow_unauthenticated*.

*format* = _FORMAT_ (lines)
	What *listen* or the topic carries: lines, jsonl, records, csv, tsv, container
	or syslog. A topic needs *columns* for csv and tsv.

*record_size* = _N_
	The bytes in an item, for format records.

*charset* = _NAME_ (UTF-8)
	The encoding of those lines, by any name that *iconv*(1) knows.

*brokers* = _HOST:PORT_,...
	Kafka brokers to start from.

*topic* = _NAME_
	The Kafka topic that feeds the sampler, which then takes no pushes. Each
	message is one item. If the section changes, the sampler is built again from
	its snapshots or the log; if the section goes, so does the sampler.

*group* = _NAME_
	The consumer group. Daemons with the same one share the partitions.

*kafka.*_SETTING_ = _VALUE_
	Any other librdkafka setting, such as *kafka.security.protocol*.

# EXAMPLE

```
[server]
listen = unix:/run/@FOLDER@/riffle.sock
max_memory = 2GiB

[sampler logs]
size = 10000
listen = 127.0.0.1:7514
syslog = udp:127.0.0.1:5514
```

# SEE ALSO

*riffled*(8)
