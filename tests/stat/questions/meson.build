foreach name : ['coverage', 'merge_outcomes']
  test(name, executable(name + '_test', name + '_test.c', dependencies: stat_dep),
    suite: 'stat', timeout: 900)
endforeach

# These go through the daemon's code, from a request to its reply.
rig_deps = [daemon_dep, harness_dep, stat_dep]
rig_lib = static_library('rig', 'random_traffic.c', 'rig.c', 'script.c', 'traffic.c',
  dependencies: rig_deps)
foreach name : ['brute_force', 'interval_coverage', 'sample_outcomes', 'scan_memory']
  test(name, executable(name + '_test', name + '_test.c', link_with: rig_lib,
      dependencies: rig_deps),
    suite: 'stat', timeout: 900)
endforeach
