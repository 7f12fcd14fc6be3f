# What a configuration `set`, the departures that it `meant`, and what the provenance `recorded`.
- paper: vandepol2010
  set: {exchange_rows: true}
  meant: {}
  recorded: {}
- paper: vandepol2010
  set: {exchange_rows: false}
  meant: {exchange_rows: false}
  recorded: {exchange_rows: false}
- paper: vandepol2010
  set: {halve_fecundity: true}
  meant: {exchange_rows: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {halve_fecundity: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {move_before_breeding: true}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {move_before_breeding: false}
  meant: {exchange_rows: false, halve_fecundity: false, move_before_breeding: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, move_before_breeding: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {recruit_at_three: true}
  meant: {exchange_rows: false, halve_fecundity: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {recruit_at_three: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {swap_intercepts: true}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {swap_intercepts: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, uncentred_floods: true}
- paper: vandepol2010
  set: {uncentred_floods: true}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {uncentred_floods: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true}
- paper: vandepol2010
  set: {vacancies_from_deaths: true}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true, vacancies_from_deaths: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true, vacancies_from_deaths: true}
- paper: vandepol2010
  set: {vacancies_from_deaths: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {intercept_is_log_mean: true}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true, intercept_is_log_mean: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true, intercept_is_log_mean: true}
- paper: vandepol2010
  set: {intercept_is_log_mean: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {ragworm_noise_is_variance: true}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true, ragworm_noise_is_variance: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true, ragworm_noise_is_variance: true}
- paper: vandepol2010
  set: {ragworm_noise_is_variance: false}
  meant: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
  recorded: {exchange_rows: false, halve_fecundity: false, recruit_at_three: false, swap_intercepts: true, uncentred_floods: true}
- paper: vandepol2010
  set: {start_N: 30}
  meant: {start_N: 30}
  recorded: {start_N: 30}
- paper: vandepol2010
  set: {exchange_rows: true, halve_fecundity: false}
  meant: {halve_fecundity: false}
  recorded: {halve_fecundity: false, exchange_rows: true}
- paper: vandepol2010
  set: {swap_intercepts: false, recruit_at_three: true, start_N: 30}
  meant: {exchange_rows: false, halve_fecundity: false, uncentred_floods: true, start_N: 30}
  recorded: {exchange_rows: false, halve_fecundity: false, uncentred_floods: true, start_N: 30}
- paper: freckleton2011
  set: {equilibrium: 100.0}
  meant: {table_factor: 1.0, nelder_mead: false}
  recorded: {table_factor: 1.0, nelder_mead: false}
- paper: freckleton2011
  set: {equilibrium: 500.0}
  meant: {equilibrium: 500.0, table_factor: 1.0, nelder_mead: false}
  recorded: {equilibrium: 500.0, table_factor: 1.0, nelder_mead: false}
- paper: freckleton2011
  set: {equilibrium: 500.0, table_factor: 1000.0}
  meant: {equilibrium: 500.0}
  recorded: {equilibrium: 500.0, table_factor: 1000.0}
- paper: freckleton2011
  set: {equilibrium: 500.0, nelder_mead: true}
  meant: {equilibrium: 500.0, table_factor: 1.0}
  recorded: {equilibrium: 500.0, table_factor: 1.0}
- paper: freckleton2011
  set: {nelder_mead: false}
  meant: {nelder_mead: false}
  recorded: {nelder_mead: false}
