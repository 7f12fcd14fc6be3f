tasks: [test, lint, lab, benchmark, verify, archive, setup]
targets: [all, freckleton2011, gonzalezsuarez2011, peacor2007, pfister2003, studies, study_example_census,
  study_example_cohort, study_example_matrix, study_example_survey, vandepol2010, vindenes2008, vindenes2010,
  vindenes2011]
configuration: [version, scale, seed, replicates, output, papers, parameters, inputs, examples, studies]
parameters:
  pfister2003: {founders: 10000, steps: 24, survival: 0.97, delta: -0.0005}
  peacor2007: {initial_variance: 0.1, increments: 1000}
  vindenes2008: {founders: 100, years: 300, groups: 3}
  vandepol2010: {swap_intercepts: true, uncentred_floods: true, move_before_breeding: true, recruit_at_three: false,
    vacancies_from_deaths: false, halve_fecundity: false, intercept_is_log_mean: false, ragworm_noise_is_variance: false,
    mean_temperature: 3.67, sd_temperature: 1.71, high_territories: 60, low_territories: 150, start_0: 10,
    start_1: 5, start_2: 5, start_N: 40, start_L: 45, start_H: 25}
  vindenes2010: {population: 200, advantage: 0.002, two_sex_population: 1000}
  freckleton2011: {equilibrium: 100.0, gamma_sd: 0.2, generations: 10000}
  gonzalezsuarez2011: {lambda1: 61.693, lambda2: 0.303, wet_mass: 2.941, gamma1: 34.449, gamma2: 0.69,
    sun: 4.0, b0: 1500.0, delta: 1.0, x_mat: 0.569, m0: 0.0557, omega: 0.4, q_n: 0.197, q_r: 0.205, q_s: 0.084,
    tau: 0.0226, epsilon: 0.82, sigma0: 1.0, m_sun: 8.0, rho1: 0.23, rho2: 1.02, kappa_p: 0.42, kappa_a: 0.74,
    phi: 0.0286, psi: 0.021, mu0: 0.0025, alpha: 6.2, beta: 0.51, l_min: 15.0, food_sd: 0.195, food_interval: 1,
    shared_food: false, birth_period: 30, intake_mass: structure, density_form: exponential, activity_cost: true,
    litter_share: omega, smallest_cohort: 1.0, birth_spread: variance, scheme: midpoint, steps_per_day: 1}
  vindenes2011: {founders: 100, points: 200, survival_scale: 4.26, fecundity_scale: 5.07, environment_strength: 0.56}
inputs:
  vandepol2010: [temperature]
archive: [.ci, CITATION.cff, LICENSE, README.md, SHA256SUMS, Snakefile, archive.json, benchmarks, data,
  docs, environment.yml, notebooks, profiles, pyproject.toml, requirements.lock, results, run.py, src,
  tests, workflow]
outputs: [claims.csv, freckleton2011/claims.csv, freckleton2011/figures/fig1.csv, freckleton2011/figures/fig1.pdf,
  freckleton2011/figures/fig1.png, freckleton2011/figures/fig2.csv, freckleton2011/figures/fig2.pdf, freckleton2011/figures/fig2.png,
  freckleton2011/figures/fig3.csv, freckleton2011/figures/fig3.pdf, freckleton2011/figures/fig3.png, freckleton2011/notebook.ipynb,
  freckleton2011/tables/table1.csv, freckleton2011/tables/table2.csv, freckleton2011/tables/table3.csv,
  freckleton2011/tables/tableA1.csv, freckleton2011/tables/tableA2.csv, freckleton2011/tables/tableA3.csv,
  freckleton2011/tables/tableA4.csv, freckleton2011/tables/tableA5.csv, freckleton2011/tables/tableA6.csv,
  freckleton2011/tables/tableA7.csv, gonzalezsuarez2011/claims.csv, gonzalezsuarez2011/figures/fig1.csv,
  gonzalezsuarez2011/figures/fig1.pdf, gonzalezsuarez2011/figures/fig1.png, gonzalezsuarez2011/figures/fig2.csv,
  gonzalezsuarez2011/figures/fig2.pdf, gonzalezsuarez2011/figures/fig2.png, gonzalezsuarez2011/figures/fig3.csv,
  gonzalezsuarez2011/figures/fig3.pdf, gonzalezsuarez2011/figures/fig3.png, gonzalezsuarez2011/figures/fig4.csv,
  gonzalezsuarez2011/figures/fig4.pdf, gonzalezsuarez2011/figures/fig4.png, gonzalezsuarez2011/figures/fig5.csv,
  gonzalezsuarez2011/figures/fig5.pdf, gonzalezsuarez2011/figures/fig5.png, gonzalezsuarez2011/notebook.ipynb,
  gonzalezsuarez2011/tables/table1.csv, overview/notebook.ipynb, peacor2007/claims.csv, peacor2007/figures/fig1.csv,
  peacor2007/figures/fig1.pdf, peacor2007/figures/fig1.png, peacor2007/figures/fig2.csv, peacor2007/figures/fig2.pdf,
  peacor2007/figures/fig2.png, peacor2007/figures/fig3.csv, peacor2007/figures/fig3.pdf, peacor2007/figures/fig3.png,
  peacor2007/figures/fig4.csv, peacor2007/figures/fig4.pdf, peacor2007/figures/fig4.png, peacor2007/figures/fig5.csv,
  peacor2007/figures/fig5.pdf, peacor2007/figures/fig5.png, peacor2007/figures/figA1.csv, peacor2007/figures/figA1.pdf,
  peacor2007/figures/figA1.png, peacor2007/notebook.ipynb, peacor2007/tables/table1.csv, peacor2007/tables/table2.csv,
  pfister2003/claims.csv, pfister2003/figures/fig1.csv, pfister2003/figures/fig1.pdf, pfister2003/figures/fig1.png,
  pfister2003/figures/fig2.csv, pfister2003/figures/fig2.pdf, pfister2003/figures/fig2.png, pfister2003/figures/fig3.csv,
  pfister2003/figures/fig3.pdf, pfister2003/figures/fig3.png, pfister2003/figures/fig4.csv, pfister2003/figures/fig4.pdf,
  pfister2003/figures/fig4.png, pfister2003/figures/fig5.csv, pfister2003/figures/fig5.pdf, pfister2003/figures/fig5.png,
  pfister2003/figures/fig6.csv, pfister2003/figures/fig6.pdf, pfister2003/figures/fig6.png, pfister2003/figures/fig7.csv,
  pfister2003/figures/fig7.pdf, pfister2003/figures/fig7.png, pfister2003/figures/fig8.csv, pfister2003/figures/fig8.pdf,
  pfister2003/figures/fig8.png, pfister2003/notebook.ipynb, pfister2003/tables/table1.csv, provenance.json,
  site/CITATION.cff, site/claims.csv, site/differences.html, site/freckleton2011.html, site/gonzalezsuarez2011.html,
  site/index.html, site/ledger.html, site/overview.html, site/peacor2007.html, site/pfister2003.html,
  site/provenance.html, site/provenance.json, site/references.bib, site/references.html, site/supplement.pdf,
  site/vandepol2010.html, site/vindenes2008.html, site/vindenes2010.html, site/vindenes2011.html, studies/example_census/notebook.ipynb,
  studies/example_census/report.html, studies/example_census/summary.json, studies/example_cohort/notebook.ipynb,
  studies/example_cohort/report.html, studies/example_cohort/summary.json, studies/example_matrix/notebook.ipynb,
  studies/example_matrix/report.html, studies/example_matrix/summary.json, studies/example_survey/notebook.ipynb,
  studies/example_survey/report.html, studies/example_survey/summary.json, supplement.pdf, vandepol2010/claims.csv,
  vandepol2010/figures/fig1.csv, vandepol2010/figures/fig1.pdf, vandepol2010/figures/fig1.png, vandepol2010/figures/fig2.csv,
  vandepol2010/figures/fig2.pdf, vandepol2010/figures/fig2.png, vandepol2010/figures/fig3.csv, vandepol2010/figures/fig3.pdf,
  vandepol2010/figures/fig3.png, vandepol2010/figures/fig4.csv, vandepol2010/figures/fig4.pdf, vandepol2010/figures/fig4.png,
  vandepol2010/notebook.ipynb, vandepol2010/tables/table1.csv, vindenes2008/claims.csv, vindenes2008/figures/fig1.csv,
  vindenes2008/figures/fig1.pdf, vindenes2008/figures/fig1.png, vindenes2008/figures/fig2.csv, vindenes2008/figures/fig2.pdf,
  vindenes2008/figures/fig2.png, vindenes2008/figures/fig3.csv, vindenes2008/figures/fig3.pdf, vindenes2008/figures/fig3.png,
  vindenes2008/figures/fig4.csv, vindenes2008/figures/fig4.pdf, vindenes2008/figures/fig4.png, vindenes2008/figures/figB1.csv,
  vindenes2008/figures/figB1.pdf, vindenes2008/figures/figB1.png, vindenes2008/figures/figB2.csv, vindenes2008/figures/figB2.pdf,
  vindenes2008/figures/figB2.png, vindenes2008/notebook.ipynb, vindenes2008/tables/table1.csv, vindenes2010/claims.csv,
  vindenes2010/notebook.ipynb, vindenes2011/claims.csv, vindenes2011/figures/fig1.csv, vindenes2011/figures/fig1.pdf,
  vindenes2011/figures/fig1.png, vindenes2011/figures/fig2.csv, vindenes2011/figures/fig2.pdf, vindenes2011/figures/fig2.png,
  vindenes2011/figures/fig3.csv, vindenes2011/figures/fig3.pdf, vindenes2011/figures/fig3.png, vindenes2011/figures/fig4.csv,
  vindenes2011/figures/fig4.pdf, vindenes2011/figures/fig4.png, vindenes2011/figures/fig5.csv, vindenes2011/figures/fig5.pdf,
  vindenes2011/figures/fig5.png, vindenes2011/figures/fig6.csv, vindenes2011/figures/fig6.pdf, vindenes2011/figures/fig6.png,
  vindenes2011/notebook.ipynb, vindenes2011/tables/table1.csv]
