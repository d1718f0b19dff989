# For test(..., kwargs: system_test), in this folder and those below.
system_test = {'suite': 'system', 'timeout': 900, 'depends': get_variable('riffled', [])}

foreach folder : ['access', 'cli', 'fleet', 'kafka', 'operations', 'questions', 'state', 'web']
  subdir(folder)
endforeach
