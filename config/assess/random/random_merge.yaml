format: 1
title: 'Everyday: a car of much the same speed merges ahead.'
duration: 22
initial: {speed: 20}
cut_ins: [{time: 8, gap: 25, closing_speed: 1}]
expect: {takeover_time: never}
grid:
  draws: 20
  vary:
    share: [0.6, 1]  # of the steady gap
    slower: [-0.1, 0.1]  # of the car's speed
  set:
    cut_ins.0.gap: share * steady_gap
    cut_ins.0.closing_speed: slower * v
    expect.min_gap: {min: 0.4 * standstill_gap}
  hazard: event
