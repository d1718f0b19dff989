daemon_sources += files('coverage.c', 'fleet_query.c', 'messages.c', 'offer.c', 'peer_link.c',
  'plan.c')
