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
    # An approach is an everyday one if it takes no more than 0.6 of ordinary braking from first sight.
    most_closing: sqrt(1.2 * ordinary_braking * max(reach - standstill_gap, 0))
    u: max(share * v, v - most_closing, 0)
    gap: min(reach, steady_gap + 10 * (v - u)) + 4 * (v - u)
  set:
    duration: 36
    initial.gap: gap
    lead.speed: u
    expect.min_gap: {min: 0.4 * standstill_gap}
    expect.final_gap: {max: steady_gap + 6 * v}
