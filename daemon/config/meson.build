daemon_sources += files('config.c', 'declarations.c', 'endpoints.c', 'entries.c', 'file.c',
  'flags.c', 'section.c', 'settings.c', 'suggest.c', '../reload.c', '../supervisor.c')

inih_dep = dependency('inih', include_type: 'system')
daemon_deps += inih_dep
if cc.has_header_symbol('ini.h', 'ini_max_line', dependencies: inih_dep)
  daemon_deps += declare_dependency(compile_args: '-DHAVE_INI_VARIABLES')
endif
if systemd_dep.found()
  daemon_deps += declare_dependency(dependencies: systemd_dep, compile_args: '-DHAVE_SYSTEMD')
endif
