subdir('json')
subdir('intake')
