traffic = executable('traffic', 'shop.c', 'traffic.c', c_args: strict_args, dependencies: proto_dep)
