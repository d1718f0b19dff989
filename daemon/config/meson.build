daemon_sources += files('config.c', 'declarations.c', 'endpoints.c', 'entries.c', 'file.c',
  'flags.c', 'machine.c', 'section.c', 'settings.c', 'suggest.c', 'topic.c')
