proto_sources += files(
  'evaluate.c', 'explain.c', 'filter.c', 'glob.c', 'lexer.c', 'parse.c', 'parse_term.c', 'phrase.c',
  'program.c', 'term.c')
