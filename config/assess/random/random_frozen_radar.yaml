format: 1
title: 'Failure: the sensor freezes, behind a lead that slows.'
duration: 26
initial: {speed: 20, gap: 35}
lead:
  speed: [[8, 20], [18, 10]]
radar:
  frozen: [{start: 8, end: 16}]
expect:
  road:
    takeover_time: {min: 8, max: 12}
grid:
  draws: 8
  vary:
    lasts: [4, 12]  # s
    braking: [0.1, 0.35]  # of ordinary braking
  set:
    initial.gap: steady_gap
    lead.speed: [[event, v], [event + 0.5 * v / (braking * ordinary_braking), 0.5 * v]]
    radar.frozen.0.end: event + lasts
  hazard: event
