short: Vindenes, Engen and Sæther (2008)
question: Do lasting differences among individuals raise or lower demographic variance?
reference:
  authors:
    - {family-names: Vindenes, given-names: Yngvild}
    - {family-names: Engen, given-names: Steinar}
    - {family-names: Sæther, given-names: Bernt-Erik}
  title: Individual heterogeneity in vital parameters and demographic stochasticity
  journal: American Naturalist
  year: 2008
  volume: 171
  start: 455
  end: 467

parameters: # the paper's text states none of these
  founders: 100 # in Fig. B2 and the random life cycles
  years: 300 # in Fig. B2
  groups: 3 # in a random life cycle

experiments:
  sweeps: {module: experiments.two_groups}
  simulations: {module: experiments.simulations}
  random_cycles: {module: experiments.extensions, cases: 4}

figures: [fig1, fig2, fig3, fig4, figB1, figB2, ext1]
tables: [table1, tableext1, tableext2]
