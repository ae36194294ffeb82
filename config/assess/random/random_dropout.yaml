format: 1
title: 'Failure: the sensor loses the lead for a moment, behind a lead that slows.'
duration: 26
initial: {speed: 20, gap: 35}
lead:
  speed: [[8, 20], [18, 10]]
radar:
  dropouts: [{start: 8, end: 8.5}]
expect: {takeover_time: never}
grid:
  draws: 8
  vary:
    lasts: [0.2, 0.7]  # s
    braking: [0.1, 0.35]  # of ordinary braking
  set:
    initial.gap: steady_gap
    lead.speed: [[event, v], [event + 0.5 * v / (braking * ordinary_braking), 0.5 * v]]
    radar.dropouts.0.end: event + lasts
  hazard: event
