# For test(..., kwargs: system_test), in this folder and those below.
system_test = {'suite': 'system', 'timeout': 900, 'depends': riffled}

foreach folder : ['serving', 'limits', 'state', 'access', 'operations', 'cli', 'web', 'questions',
    'fields', 'events', 'time', 'syslog', 'otlp', 'keys', 'fleet', 'incident', 'outputs', 'kafka', 'release']
  subdir(folder)
endforeach
