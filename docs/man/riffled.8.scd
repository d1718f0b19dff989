riffled(8) "Riffle"

# NAME

riffled - keep exact random samples of streams

# SYNOPSIS

*riffled* [*--config* _FILE_] [*--check-config*] [*--*_KEY_ _VALUE_]...

# DESCRIPTION

*riffled* takes in streams of items, such as log lines, keeps a small part of
each, and answers with an exactly uniform sample of any number of the newest. From
the same items it estimates counts and quantiles, and finds what sets some apart.
Every listener speaks both JSON lines and HTTP/1.1, and serves a web page at /.

It runs in the foreground and logs to standard error. With no arguments it reads
no config file, listens on 127.0.0.1:7433, and keeps no state on disk.

# OPTIONS

*--config* _FILE_
	Read settings and samplers from _FILE_. See *riffled.conf*(5).

*--check-config*
	Load the flags, the config file, the tokens and the certificates, report the
	first fault, and exit. It opens no socket and leaves the state directory
	alone, so it is safe beside a running daemon.

*--*_KEY_ _VALUE_, *--*_KEY_=_VALUE_
	Set any key of the [server] section, with - for \_, as in *--max-memory 4G*.
	A flag wins over the file. The flags for a key that may be repeated replace
	all of the file's values. A true-or-false flag with no value is true.

*--help*
	List every flag and its default.

*--version*
	Print the version.

# SIGNALS

*SIGHUP*
	Read the config file, the tokens and the certificates again. If anything is
	wrong, the cause is logged and nothing changes.

*SIGTERM*, *SIGINT*
	Finish the requests and datagrams that have arrived, save the samplers, and
	exit.

# SYSTEMD

*riffled* reports that it is ready once its samplers are restored, feeds the
watchdog, and extends the timeouts for as long as a restore or the last save is
making progress.

It serves inherited sockets in place of the default address. One with
*FileDescriptorName=tls* takes TLS. One whose address and type are in a *listen* or
*syslog* key serves for that key, which gives a sampler a port such as 514. A
datagram socket must be in a *syslog* key.

# EXIT STATUS

*0*
	It stopped when asked to, or the config is valid.

*1*
	The config is not valid, it could not start, or it could not save a sampler.

*2*
	A flag is not valid.

# FILES

_@CONFIG_DIR@/riffled.conf_
	The service's config.

_/var/lib/@FOLDER@_
	The service's state directory.

_/run/@FOLDER@_
	Where the service may put Unix sockets.

# EXAMPLES

```
riffled --state-dir state &
curl --data-binary @- localhost:7433/v1/samplers/logs/push <app.log
curl 'localhost:7433/v1/samplers/logs/sample?q=5&w=1000&output=lines'
```

# SEE ALSO

*riffle*(1), *riffled.conf*(5)
