proto_sources += files(
  'evaluate.c', 'explain.c', 'filter.c', 'glob.c', 'lexer.c', 'parse.c', 'phrase.c',
  'program.c', 'term.c')
