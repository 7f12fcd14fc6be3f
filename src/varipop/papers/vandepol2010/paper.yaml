short: van de Pol et al. (2010)
question: Does the mean or the variability of winter temperature decide a shorebird's fate?
reconstructed: Our oystercatcher model is reconstructed, and departs from the appendix of van de Pol et al. (2010).
reference:
  authors:
    - {family-names: van de Pol, given-names: Martijn}
    - {family-names: Vindenes, given-names: Yngvild}
    - {family-names: Sæther, given-names: Bernt-Erik}
    - {family-names: Engen, given-names: Steinar}
    - {family-names: Ens, given-names: Bruno J.}
    - {family-names: Oosterbeek, given-names: Kees}
    - {family-names: Tinbergen, given-names: Joost M.}
  title: Effects of climate change and variability on population dynamics in a long-lived shorebird
  journal: Ecology
  volume: 91
  start: 1192
  end: 1204
  year: 2010

parameters:
  # Our reading. With all nine off, the model is Appendix A and Eq. 2 to the letter.
  exchange_rows: true
  halve_fecundity: true
  move_before_breeding: true
  recruit_at_three: true
  swap_intercepts: false
  uncentred_floods: false
  vacancies_from_deaths: false
  intercept_is_log_mean: false
  ragworm_noise_is_variance: false
  # As printed.
  mean_temperature: 3.67 # °C
  sd_temperature: 1.71
  high_territories: 60
  low_territories: 150
  # Assumed, never fitted: the paper starts from its counts of 2007, which it does not print.
  start_0: 10
  start_1: 5
  start_2: 5
  start_N: 40
  start_L: 45
  start_H: 25

inputs:
  temperature: Monthly mean temperatures at Eelde, for Figure 2 (docs/temperature-record.md)

experiments:
  extinction: {module: experiments.projections, cases: 4}
  percentiles: {module: experiments.projections, cases: 9}
  examples: {module: experiments.projections}
  growth: {module: experiments.projections}
  sensitivities: {module: experiments.sensitivities, cases: 19}
  rivals: {module: experiments.readings, cases: 10, chunks: 2}
  search: {module: experiments.readings, cases: 384, chunks: 2}
  risk_map: {module: experiments.extensions, cases: 297}
  uncertainty: {module: experiments.extensions, cases: 601}

figures: [fig1, fig2, fig3, fig4, ext1, ext2, ext3, ext4]
tables: [table1, tableext1, tableext2, tableext3, tableext4, tableext5]
