format: 1
title: 'Everyday: the lead stops, waits and drives on.'
duration: 50
initial: {speed: 10, gap: 20}
lead:
  speed: [[8, 10], [18, 0], [26, 0], [36, 10]]
expect: {takeover_time: never}
grid:
  draws: 20
  vary:
    braking: [0.25, 0.5]  # of ordinary braking
    wait: [2, 10]  # s
  let:
    stands: event + v / (braking * ordinary_braking)
    goes: stands + wait
    onward: min(v, 8 * drive_off_acceleration)
  set:
    duration: goes + 14
    initial.gap: steady_gap
    lead.speed: [[event, v], [stands, 0], [goes, 0], [goes + 8, onward]]
    expect.min_gap: {min: 0.4 * standstill_gap}
    expect.final_speed: {min: 0.3 * onward}
  hazard: event
