subdir('support')
subdir('field')
subdir('intake')
subdir('json')
