# Each file of the page becomes a C string. Reading it here makes meson run again when it changes.
page_types = {'html': 'CONTENT_HTML', 'css': 'CONTENT_CSS', 'js': 'CONTENT_SCRIPT'}
page_rows = []
foreach name : ['index.html', 'base.css', 'chart.css', 'layout.css', 'results.css', 'api.js',
    'brush.js', 'chart.js', 'commands.js', 'compare.js', 'controls.js', 'dom.js', 'estimate.js',
    'explorer.js', 'fields.js', 'format.js', 'groups.js', 'highlight.js', 'histogram.js',
    'items.js', 'json.js', 'lane.js', 'latest.js', 'main.js', 'menus.js', 'notes.js', 'overview.js',
    'question.js', 'requests.js', 'results.js', 'roster.js', 'selection.js', 'suggest.js',
    'time.js', 'views.js', 'where.js', 'wherebox.js', 'widgets.js']
  content = import('fs').read('page' / name)
  foreach special : ['\\', '"', '?']
    content = content.replace(special, '\\' + special)
  endforeach
  page_rows += '{"@0@", @1@, "@2@"},'.format(
    name, page_types[name.split('.')[-1]], content.replace('\n', '\\n"\n"'))
endforeach

daemon_sources += configure_file(input: 'assets.c.in', output: 'assets.c',
  configuration: {'ROWS': '\n'.join(page_rows)})
