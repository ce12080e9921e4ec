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

// lag1.c
SEXP lag1_replicates(SEXP values, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                     SEXP engine);
SEXP lag1_estimate(SEXP values, SEXP spec, SEXP engine);

#endif
