short: González-Suárez et al. (2011)
question: Does variation within a cohort change a population's dynamics?
reconstructed: We reconstructed the equations of the lizard of González-Suárez et al. (2011).
reference:
  authors:
    - {family-names: González-Suárez, given-names: Manuela}
    - {family-names: Le Galliard, given-names: Jean-François}
    - {family-names: Claessen, given-names: David}
  title: Population and life-history consequences of within-cohort individual variation
  journal: The American Naturalist
  year: 2011
  volume: 178
  issue: "4"
  start: 525
  end: 537
  doi: 10.1086/661906

parameters:
  # Table 1; the notebook gives meanings and units.
  lambda1: 61.693
  lambda2: 0.303
  wet_mass: 2.941
  gamma1: 34.449
  gamma2: 0.69
  sun: 4.0
  b0: 1500.0
  delta: 1.0
  x_mat: 0.569
  m0: 0.0557
  omega: 0.4
  q_n: 0.197
  q_r: 0.205
  q_s: 0.084
  tau: 0.0226
  epsilon: 0.82
  sigma0: 1.0
  m_sun: 8.0
  rho1: 0.23
  rho2: 1.02
  kappa_p: 0.42
  kappa_a: 0.74
  phi: 0.0286
  psi: 0.021
  mu0: 0.0025
  alpha: 6.2
  beta: 0.51
  l_min: 15.0
  # From the text.
  food_sd: 0.195
  food_interval: 1 # days between draws of the food factor
  shared_food: false # one factor for everyone
  birth_period: 30 # days
  # Switches, where the equations had to be inferred or the text may be read two ways.
  intake_mass: structure # or total
  density_form: exponential # or inverse
  activity_cost: true # sunshine raises maintenance
  litter_share: omega # or one_minus_omega: the share of spent reserves that becomes young
  smallest_cohort: 1.0 # Det drops a cohort that holds fewer animals
  birth_spread: variance # or sd: which of the two is half the mean birth date
  scheme: midpoint # or euler
  steps_per_day: 1

experiments:
  bifurcation: {module: experiments.deterministic}
  series: {module: experiments.deterministic}
  settings: {module: experiments.deterministic}
  variants: {module: experiments.stochastic, cases: 32, chunks: 2}
  robustness: {module: experiments.stochastic, cases: 23, chunks: 2}
  cycles: {module: experiments.extensions, cases: 240, chunks: 2}

figures: [fig1, fig2, fig3, fig4, fig5, ext1, ext2]
tables: [table1, tableext1, tableext2, tableext3, tableext4]
