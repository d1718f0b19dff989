subdir('random')
subdir('lines')
subdir('sliding')
subdir('reservoir')
