variables:
  F: {distribution: gumbel, mean: 100e3, cov: 0.15, unit: N, characteristic: 125e3}
  fy: {distribution: lognormal, data: [341, 362, 355, 349, 371, 358, 366, 352, 347, 360], unit: MPa}
  E: {distribution: lognormal, mean: 210e3, cov: 0.04, unit: MPa}
constants: {w: 50, t: 12, area: w*t}
limit_state: {yield: fy - F/area, stretch: 3.2 - 2000*F/(E*area)}
surrogate: none
target: {beta: {yield: 3.8, stretch: 3.0}}
optimise: {over: {w: [30, 60], t: [8, 10, 12]}, minimise: area + t}
sweep: {over: {w: [40, 50, 60]}}
