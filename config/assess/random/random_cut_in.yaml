format: 1
title: 'Emergency: a slower car cuts in, and may brake.'
duration: 22
initial: {speed: 20}
cut_ins: [{time: 8, gap: 30, speed: 10}]
grid:
  draws: 40
  vary:
    share: [0.01, 1]  # its speed, of the car's
    time: [0.5, 4]  # s; times the closing speed, this adds to the gap
    braking: [-0.5, 0.9]  # of the vehicle's own brakes; none where that is negative
  let:
    u: share * v
    slowing: max(braking * -min_acceleration, 0.001)
  set:
    cut_ins.0.gap: 0.8 * standstill_gap + time * (v - u)
    cut_ins.0.speed: [[event, u], [event + u / slowing, 0]]
  hazard: event
  must_avoid: what_braking_can
