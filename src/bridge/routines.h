// The entry points that src/init.c registers. `engine` comes from engine().
#ifndef SHORTLAG_ROUTINES_H
#define SHORTLAG_ROUTINES_H

#include "bridge/bridge.h"

// base.c
SEXP engine_in_use(SEXP engine);
SEXP column_quantiles(SEXP values, SEXP probabilities, SEXP engine);

// acf.c
SEXP detrend_series(SEXP values, SEXP spec, SEXP engine);
SEXP acf_tests(SEXP values, SEXP source, SEXP spec, SEXP seed, SEXP engine);
SEXP acf_rejections(SEXP process, SEXP spec, SEXP seed, SEXP engine);

// simulate.c
SEXP is_stationary(SEXP ar);
SEXP simulate_model(SEXP process, SEXP spec, SEXP seed, SEXP engine);

// ar.c
SEXP ar_fit(SEXP values, SEXP design, SEXP engine);
SEXP ar_profile(SEXP values, SEXP design, SEXP table, SEXP engine);
SEXP ar_invert(SEXP estimates, SEXP table);
SEXP ar_correct(SEXP psi, SEXP surfaces, SEXP level, SEXP engine);
SEXP ar_distribution(SEXP psi, SEXP surfaces, SEXP tail, SEXP engine);
SEXP ar_replicates(SEXP design, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                   SEXP engine);
SEXP ar_calibration(SEXP design, SEXP spec, SEXP seed, SEXP engine);

// its.c
SEXP its_tune(SEXP design, SEXP seed, SEXP engine);
SEXP its_replicates(SEXP design, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                    SEXP engine);
SEXP its_analyse(SEXP values, SEXP design, SEXP level, SEXP engine);

// lag1.c
SEXP lag1_replicates(SEXP values, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                     SEXP engine);
SEXP lag1_estimate(SEXP values, SEXP spec, SEXP engine);

#endif
