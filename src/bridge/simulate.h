#ifndef SHORTLAG_BRIDGE_SIMULATE_H
#define SHORTLAG_BRIDGE_SIMULATE_H

#include "bridge/bridge.h"
#include "simulate/model.h"
#include "simulate/study.h"

model as_model(SEXP process);

// Runs a study whose columns have these `names`, and returns the matrices
// `sums` and `values`. `keep` names their `columns`, and may have `centres`,
// `thresholds` and `store`.
SEXP tally_study(const runner *run, const study *design, name_list names,
                 SEXP keep);

#endif
