# Table 1 of the paper: 3,200 fits of its model M1.
study:
  family: m1
  parameters: {range: 0.5, power: 1.5, alpha_l: 3, alpha_u: 2, alpha_0: 5, alpha_1: -2.5, alpha_2: -2.5}
  stations: [10, 20, 30, 50]
  times: [100, 500]
  estimators: [ifm, ranks]
  replicates: 200
seed: 1
