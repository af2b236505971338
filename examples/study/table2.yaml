# Table 2 of the paper: 3,200 fits of its model M2.
study:
  family: m2
  parameters: {range: 0.5, power: 1.5, alpha_0: 2, beta_0: 1.5, beta_1: -2.5, beta_2: -2.5}
  stations: [10, 20, 30, 50]
  times: [100, 500]
  estimators: [ifm, ranks]
  replicates: 200
seed: 1
