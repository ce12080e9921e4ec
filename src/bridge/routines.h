// The entry points that src/init.c registers. `engine` comes from engine().
#ifndef SHORTLAG_ROUTINES_H
#define SHORTLAG_ROUTINES_H

#include "bridge/pack.h"

// between.c
SEXP between_cases(SEXP estimates, SEXP spec, SEXP engine);
SEXP shared_variances(SEXP shocks, SEXP spec, SEXP engine);
SEXP ar_working_values(SEXP likelihoods, SEXP spec, SEXP engine);

// crosslag.c
SEXP crosslag_calibration(SEXP problem, SEXP seed, SEXP engine);
SEXP crosslag_limits(SEXP null, SEXP spec, SEXP engine);
SEXP crosslag_pool(SEXP cases, SEXP spec, SEXP engine);

// base.c
SEXP engine_in_use(SEXP engine);
SEXP constants(void);
SEXP end_threads(void);
SEXP column_quantiles(SEXP values, SEXP probabilities, SEXP engine);

// acf.c
SEXP detrend_series(SEXP values, SEXP spec, SEXP engine);
SEXP acf_tests(SEXP values, SEXP source, SEXP spec, SEXP seed, SEXP engine);
SEXP acf_rejections(SEXP process, SEXP spec, SEXP seed, SEXP engine);

// simulate.c
SEXP convert_autoregression(SEXP x, SEXP spec);
SEXP simulate_model(SEXP process, SEXP spec, SEXP seed, SEXP engine);

// ar.c
SEXP ar_fit(SEXP values, SEXP design, SEXP engine);
SEXP ar2_interval(SEXP values, SEXP design, SEXP table, SEXP engine);
SEXP ar1_exact_quantile(SEXP design, SEXP spec, SEXP engine);
SEXP invert_estimates(SEXP estimates, SEXP table, SEXP engine);
SEXP ar_correct(SEXP psi, SEXP surfaces, SEXP level, SEXP engine);
SEXP ar_distribution(SEXP psi, SEXP surfaces, SEXP tail, SEXP engine);
SEXP skew_normal_fit(SEXP values, SEXP tails, SEXP engine);
SEXP ar_replicates(SEXP design, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                   SEXP engine);
SEXP ar_calibration(SEXP design, SEXP spec, SEXP seed, SEXP engine);

// prediction.c
SEXP ar_predictions(SEXP series, SEXP psi, SEXP spec, SEXP engine);
SEXP ar_order_squares(SEXP series, SEXP spec, SEXP engine);
SEXP noise_variances(SEXP psi, SEXP spec, SEXP engine);
SEXP ar_profile(SEXP series, SEXP spec, SEXP engine);
SEXP profiled_quantiles(SEXP quantiles, SEXP spec, SEXP engine);
SEXP ar_mean(SEXP series, SEXP spec, SEXP engine);
SEXP forecast_mixture(SEXP found, SEXP spec, SEXP engine);

// pool.c
SEXP case_evidence(SEXP values, SEXP model, SEXP contrasts, SEXP spec,
                   SEXP engine);
SEXP change_pool(SEXP cases, SEXP spec, SEXP engine);
SEXP drift_fits(SEXP sums, SEXP spec, SEXP engine);
SEXP pooled_tests(SEXP pooled, SEXP spec, SEXP engine);
SEXP ar_pool(SEXP cases, SEXP spec, SEXP engine);
SEXP quantiles_by_weight(SEXP x, SEXP weights, SEXP p, SEXP engine);

// problem.c
SEXP linear_poisson(SEXP values, SEXP spec, SEXP engine);
SEXP recorded_scales(SEXP values, SEXP spec, SEXP engine);
SEXP group_spreads(SEXP values, SEXP spec, SEXP engine);

// averaging.c
SEXP averaged_fit(SEXP values, SEXP model, SEXP spec, SEXP engine);

// regression.c
SEXP regression_calibration(SEXP model, SEXP contrasts, SEXP spec, SEXP seed,
                            SEXP engine);
SEXP regression_fit(SEXP values, SEXP model, SEXP contrasts, SEXP spec,
                    SEXP engine);
SEXP regression_residuals(SEXP values, SEXP model, SEXP spec, SEXP engine);

// classical.c
SEXP classical_tests(SEXP values, SEXP design, SEXP engine);
SEXP classical_replicates(SEXP design, SEXP process, SEXP spec, SEXP seed,
                          SEXP engine);
SEXP classical_mean_r1(SEXP design, SEXP errors, SEXP spec, SEXP seed,
                       SEXP engine);
SEXP classical_quantiles(SEXP design, SEXP process, SEXP spec, SEXP seed,
                         SEXP engine);
SEXP classical_correction(SEXP t, SEXP r1, SEXP spec, SEXP engine);

// randomisation.c
SEXP count_assignments(SEXP list, SEXP engine);
SEXP randomisation_tests(SEXP list, SEXP spec, SEXP seed, SEXP engine);

// joint.c
SEXP joint_counts(SEXP values, SEXP spec, SEXP engine);
SEXP two_way_effects(SEXP values, SEXP spec, SEXP engine);

// lag1.c
SEXP lag1_replicates(SEXP values, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                     SEXP engine);
SEXP lag1_estimate(SEXP values, SEXP spec, SEXP engine);

#endif
