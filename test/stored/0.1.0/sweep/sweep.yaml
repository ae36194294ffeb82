format: 1
scenario: cut_in_emergency
set: {duration: 5, expect: {}}
vary:
  cut_ins.0.closing_speed: {min: 4, max: 12, count: 2}
  law: [road, paper]
