#include "bridge/routines.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

// The cast through void (*)(void) is the one that compilers accept as meant.
#define ROUTINE(name, arguments)                                               \
  { #name, (DL_FUNC)(void (*)(void))(name), arguments }

static const R_CallMethodDef routines[] = {
    ROUTINE(engine_in_use, 1),   ROUTINE(column_quantiles, 3),
    ROUTINE(detrend_series, 3),  ROUTINE(acf_tests, 5),
    ROUTINE(lag1_estimate, 3),   ROUTINE(acf_rejections, 4),
    ROUTINE(is_stationary, 1),   ROUTINE(simulate_model, 4),
    ROUTINE(lag1_replicates, 6), ROUTINE(ar_fit, 3),
    ROUTINE(ar_profile, 4),      ROUTINE(ar_invert, 2),
    ROUTINE(ar_correct, 4),      ROUTINE(ar_distribution, 4),
    ROUTINE(ar_replicates, 6),   ROUTINE(ar_calibration, 4),
    ROUTINE(its_tune, 3),        ROUTINE(its_replicates, 6),
    ROUTINE(its_analyse, 4),     {NULL, NULL, 0},
};

attribute_visible void R_init_shortlag(DllInfo *dll) {
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  remember_process();
}
