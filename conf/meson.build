meson.add_install_script('install-config', files('riffled.conf'), places.get('CONFIG_DIR'),
  install_tag: 'runtime')
install_data('riffled.bash', rename: 'riffled', install_dir: completion_dir, install_tag: 'runtime')
