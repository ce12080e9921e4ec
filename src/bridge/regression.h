#ifndef SHORTLAG_BRIDGE_REGRESSION_H
#define SHORTLAG_BRIDGE_REGRESSION_H

#include "bridge/bridge.h"
#include "infer/contrast_test.h"

// Reads and prepares a model from new_regression().
// Only its times, columns and shapes.
regression as_columns(SEXP model);

regression as_regression(const runner *run, SEXP model);
contrast_tests as_tests(const runner *run, const regression *r, SEXP model,
                        SEXP contrasts);

// Adds tests[count][CONTRAST_FIELDS] to a protected list.
SEXP with_tests(SEXP fit, const double *tests, R_xlen_t count);

#endif
