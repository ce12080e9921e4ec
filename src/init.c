#include "bridge/routines.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

// The cast through void (*)(void) is the one that compilers accept as meant.
#define ROUTINE(name, arguments)                                               \
  { #name, (DL_FUNC)(void (*)(void))(name), arguments }

static const R_CallMethodDef routines[] = {
    ROUTINE(engine_in_use, 1),
    ROUTINE(constants, 0),
    ROUTINE(end_threads, 0),
    ROUTINE(column_quantiles, 3),
    ROUTINE(detrend_series, 3),
    ROUTINE(acf_tests, 5),
    ROUTINE(lag1_estimate, 3),
    ROUTINE(acf_rejections, 4),
    ROUTINE(convert_autoregression, 2),
    ROUTINE(simulate_model, 4),
    ROUTINE(lag1_replicates, 6),
    ROUTINE(ar_fit, 3),
    ROUTINE(ar_predictions, 4),
    ROUTINE(ar_mean, 3),
    ROUTINE(forecast_mixture, 3),
    ROUTINE(averaged_fit, 4),
    ROUTINE(case_evidence, 5),
    ROUTINE(change_pool, 3),
    ROUTINE(pooled_tests, 3),
    ROUTINE(ar_pool, 3),
    ROUTINE(crosslag_calibration, 3),
    ROUTINE(crosslag_limits, 3),
    ROUTINE(crosslag_pool, 3),
    ROUTINE(between_cases, 3),
    ROUTINE(shared_variances, 3),
    ROUTINE(drift_fits, 3),
    ROUTINE(ar_working_values, 3),
    ROUTINE(quantiles_by_weight, 4),
    ROUTINE(ar2_interval, 4),
    ROUTINE(ar1_exact_quantile, 3),
    ROUTINE(invert_estimates, 3),
    ROUTINE(ar_correct, 4),
    ROUTINE(ar_distribution, 4),
    ROUTINE(skew_normal_fit, 3),
    ROUTINE(ar_replicates, 6),
    ROUTINE(ar_calibration, 4),
    ROUTINE(regression_calibration, 5),
    ROUTINE(joint_counts, 3),
    ROUTINE(two_way_effects, 3),
    ROUTINE(regression_fit, 5),
    ROUTINE(regression_residuals, 4),
    ROUTINE(classical_tests, 3),
    ROUTINE(classical_replicates, 5),
    ROUTINE(classical_mean_r1, 5),
    ROUTINE(classical_quantiles, 5),
    ROUTINE(classical_correction, 4),
    ROUTINE(ar_order_squares, 3),
    ROUTINE(noise_variances, 3),
    ROUTINE(ar_profile, 3),
    ROUTINE(profiled_quantiles, 3),
    ROUTINE(linear_poisson, 3),
    ROUTINE(recorded_scales, 3),
    ROUTINE(group_spreads, 3),
    ROUTINE(count_assignments, 2),
    ROUTINE(randomisation_tests, 4),
    {NULL, NULL, 0},
};

attribute_visible void R_init_shortlag(DllInfo *dll) {
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  remember_process();
}
