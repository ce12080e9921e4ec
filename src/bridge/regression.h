#ifndef SHORTLAG_BRIDGE_REGRESSION_H
#define SHORTLAG_BRIDGE_REGRESSION_H

#include "bridge/bridge.h"
#include "estimate/regression.h"

// Reads and prepares a model from new_regression().
regression as_regression(const runner *run, SEXP model);

#endif
