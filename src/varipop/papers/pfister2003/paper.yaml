short: Pfister and Stevens (2003)
question: When does a size matrix mislead?
reference:
  authors:
    - {family-names: Pfister, given-names: Catherine A.}
    - {family-names: Stevens, given-names: Forrest R.}
  title: "Individual variation and environmental stochasticity: implications for matrix model predictions"
  journal: Ecology
  year: 2003
  volume: 84
  start: 496
  end: 510

parameters:
  founders: 10000
  steps: 24
  survival: 0.97 # Cp
  delta: -0.0005
  # Our reading of how the matrix was built; the notebook compares them.
  net_flow: true
  midpoints: true
  final_size: true

experiments:
  accuracy: {module: experiments.accuracy, cases: 125, chunks: 2}
  classes: {module: experiments.accuracy, cases: 2}
  trajectories: {module: experiments.accuracy}
  density: {module: experiments.density, cases: 66, chunks: 2}
  refit: {module: experiments.checks, cases: 11}
  cohorts: {module: experiments.checks}
  remedies: {module: experiments.extensions, cases: 20}
  fairness: {module: experiments.extensions, cases: 18}
  error_map: {module: experiments.extensions, cases: 297}

figures: [fig1, fig2, fig3, fig4, fig5, fig6, fig7, fig8, ext1, ext2, ext3]
tables: [table1, tableext1, tableext2, tableext3]
