# Each test file is a program of its own, and each folder a suite of `meson test`.
subdir('support')
subdir('core')
subdir('proto')
subdir('daemon')
subdir('stat')
subdir('system')
subdir('fuzz')
subdir('bench')
