foreach page, section : {'riffle': '1', 'riffled': '8', 'riffled.conf': '5'}
  name = page + '.' + section
  source = configure_file(input: name + '.scd', output: name + '.scd', configuration: places)
  custom_target(input: source, output: name, command: scdoc, feed: true, capture: true,
    install: true, install_dir: get_option('mandir') / 'man' + section, install_tag: 'man')
endforeach
