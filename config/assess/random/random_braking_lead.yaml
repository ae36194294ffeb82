format: 1
title: 'Emergency: the lead brakes hard, to rest.'
duration: 24
initial: {speed: 20, gap: 35}
lead:
  speed: [[8, 20], [11, 0]]
grid:
  draws: 20
  vary:
    braking: [0.3, 0.8]  # of the vehicle's own brakes, so the time gap must allow for it
  set:
    duration: event + v / (braking * -min_acceleration) + 10
    initial.gap: steady_gap
    lead.speed: [[event, v], [event + v / (braking * -min_acceleration), 0]]
  hazard: event
