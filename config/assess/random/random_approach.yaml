format: 1
title: 'Everyday: a slower or stopped lead comes into sight.'
duration: 40
initial: {speed: 20, gap: 300}
lead: {speed: 5}
expect: {takeover_time: never}
grid:
  draws: 20
  vary:
    share: [-0.3, 0.8]  # the lead's speed, of the car's; it stands where that is negative
  let:
    u: max(share, 0) * v
    gap: min(reach, steady_gap + 10 * (v - u)) + 4 * (v - u)
  set:
    duration: 36
    initial.gap: gap
    lead.speed: u
    expect.min_gap: {min: 0.4 * standstill_gap}
