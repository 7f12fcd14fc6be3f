short: Peacor, Bence and Pfister (2007)
question: How does size-dependent growth change the spread of sizes in a cohort?
reference:
  authors:
    - {family-names: Peacor, given-names: Scott D.}
    - {family-names: Bence, given-names: James R.}
    - {family-names: Pfister, given-names: Catherine A.}
  title: The effect of size-dependent growth and environmental factors on animal size variability
  journal: Theoretical Population Biology
  year: 2007
  volume: 71
  start: 80
  end: 94
  doi: 10.1016/j.tpb.2006.08.005

parameters:
  initial_variance: 0.1 # of a cohort of mean size 1, before truncation at zero
  increments: 1000 # initial sizes between 0 and 5

experiments:
  curves: {module: experiments.curves}
  endpoints: {module: experiments.curves}
  error_map: {module: experiments.extensions}

figures: [fig1, fig2, fig3, fig4, fig5, figA1, ext1]
tables: [table1, table2, tableext1, tableext2]
