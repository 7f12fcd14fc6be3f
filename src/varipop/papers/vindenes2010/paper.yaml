short: Vindenes, Lee, Engen and Sæther (2010)
question: How does life history change the chance that a beneficial allele is fixed?
reference:
  authors:
    - {family-names: Vindenes, given-names: Yngvild}
    - {family-names: Lee, given-names: A. M.}
    - {family-names: Engen, given-names: Steinar}
    - {family-names: Sæther, given-names: Bernt-Erik}
  title: "Fixation of slightly beneficial mutations: effects of life history"
  journal: Evolution
  year: 2010
  volume: 64
  start: 1063
  end: 1075

parameters: # ours: the synopsis gives no values
  population: 200 # N, wherever it is not varied
  advantage: 0.002 # s per year, likewise
  two_sex_population: 1000

experiments:
  fixation: {cases: 70, chunks: 3}

figures: [ext1, ext2, ext3, ext4]
tables: [tableext1, tableext2, tableext3]
