# Each file of the page becomes a C string. Reading it here makes meson run again when it changes.
page_types = {'html': 'CONTENT_HTML', 'css': 'CONTENT_CSS', 'js': 'CONTENT_SCRIPT'}
page_rows = []
foreach name : ['index.html', 'base.css', 'layout.css', 'answer.css', 'answer.js', 'api.js',
    'dom.js', 'estimate.js', 'format.js', 'histogram.js', 'json.js', 'main.js', 'overview.js',
    'question.js', 'roster.js', 'sample.js']
  content = import('fs').read('page' / name)
  foreach special : ['\\', '"', '?']
    content = content.replace(special, '\\' + special)
  endforeach
  page_rows += '{"@0@", @1@, "@2@"},'.format(
    name, page_types[name.split('.')[-1]], content.replace('\n', '\\n"\n"'))
endforeach

daemon_sources += configure_file(input: 'assets.c.in', output: 'assets.c',
  configuration: {'ROWS': '\n'.join(page_rows)})
