subdir('sliding')
subdir('reservoir')
