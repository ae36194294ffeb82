format: 1
title: 'Emergency: the lead brakes hard, to rest.'
duration: 24
initial: {speed: 20, gap: 35}
lead:
  speed: [[8, 20], [11, 0]]
grid:
  draws: 20
  vary:
    braking: [0.8, 2.5]  # of ordinary braking
  set:
    initial.gap: steady_gap
    lead.speed: [[event, v], [event + v / (braking * ordinary_braking), 0]]
  hazard: event
  must_avoid: what_braking_can
