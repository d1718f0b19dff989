unit_dir = get_option('systemd_unit_dir')
foreach name, folder : {
  'riffled.service': unit_dir,
  'riffled.socket': unit_dir,
  'riffle.conf': 'lib/sysusers.d',
}
  configure_file(input: name + '.in', output: name, configuration: places, install_dir: folder,
    install_tag: 'runtime')
endforeach
