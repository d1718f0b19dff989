sending_lib = static_library('sending', 'sending.c', dependencies: harness_dep)
syslog_test = {'link_with': [sending_lib, operator_lib], 'dependencies': harness_dep}

names = ['datagrams', 'drops', 'senders', 'sockets', 'streams']
if systemd_dep.found()
  names += 'inherited'
endif
foreach name : names
  test('syslog_' + name, executable(name + '_test', name + '_test.c', kwargs: syslog_test),
    kwargs: system_test)
endforeach

# It needs nginx and HAProxy, so only `./dev test senders` runs it.
executable('servers_test', 'servers_test.c', kwargs: syslog_test)
