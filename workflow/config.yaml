# Override any key for one run: snakemake --cores 2 --config scale=quick seed=7
# config.schema.yaml describes every key; docs/reproducing.md has examples.
version: 1

scale: full # or quick: the same code with few replicates
seed: 1 # the root of every random stream
replicates: 1 # multiplies every number of replicates
output: results # a run writes to <output>/<scale>/

papers: [] # the papers to build; empty means all

# Departures from a paper's setting. Its src/varipop/papers/<key>/paper.yaml lists the names.
parameters:
  # pfister2003: {founders: 2000}

# Optional data that may not be redistributed.
inputs:
  # vandepol2010: {temperature: path/to/monthly_temperature.csv}

# Studies of your own data: a kind, a file, and any option of `varipop <kind>` (docs/own-data.md).
examples: true # false leaves out the studies named example_...
studies:
  # my_fish: {kind: cohort, file: path/to/fish.xlsx, id: [tank, tag], error_sd: 0.5}
  example_cohort: {kind: cohort, file: data/examples/cohort_simulated.csv}
  example_matrix: {kind: matrix, file: data/examples/matrix_loggerhead.csv, fertility: first-row, start: 2000, years: 100}
  example_census: {kind: census, file: data/examples/census_simulated.csv}
  example_waders: {kind: census, file: data/examples/waders_simulated.csv, drivers: data/examples/weather_simulated.csv, shift: warmth=1, quality: true, ceiling: 300}
  example_counts: {kind: counts, file: data/examples/counts_simulated.csv, threshold: 50, years: 25}
  example_survey: {kind: survey, file: data/examples/survey_simulated.csv, breaks: [60, 85, 120, 170], covariates: grazed}
