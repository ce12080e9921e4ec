#ifndef SHORTLAG_BRIDGE_SIMULATE_H
#define SHORTLAG_BRIDGE_SIMULATE_H

#include "bridge/bridge.h"
#include "simulate/model.h"
#include "simulate/study.h"

model as_model(SEXP process);

// A whole number of replicates, which may exceed an int.
int64_t count_field(SEXP list, const char *name);

// Runs a study and returns a list of `sums` and `values`. `keep` names the
// `columns`, and may have `centres`, `thresholds` and `store`.
SEXP tally_study(const runner *run, const study *design, SEXP keep);

#endif
