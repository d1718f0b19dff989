proto_sources += files(
  'access.c', 'cells.c', 'envelope.c', 'form.c', 'level.c', 'locate.c', 'mask.c', 'members.c',
  'members_walk.c', 'pairs.c', 'pattern.c', 'pattern_syntax.c', 'raw.c', 'roles.c', 'selector.c',
  'selector_parse.c', 'text_store.c', 'usual.c', 'view.c', 'view_list.c', 'vocabulary.c', 'walk.c')
proto_deps += dependency('libpcre2-8', include_type: 'system')
