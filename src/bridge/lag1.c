#include "bridge/routines.h"
#include "bridge/series.h"
#include "bridge/simulate.h"
#include "simulate/lag1_study.h"

#include <string.h>

static name_list METHOD_NAMES = {[LAG1_CONVENTIONAL] = "conventional",
                                 [LAG1_MODIFIED] = "modified",
                                 [LAG1_CYCLIC] = "cyclic",
                                 [LAG1_EXACT] = "exact",
                                 [LAG1_C] = "c",
                                 [LAG1_FULLER] = "fuller",
                                 [LAG1_LS] = "ls",
                                 [LAG1_FB] = "fb",
                                 [LAG1_TRANSLATED] = "translated",
                                 [LAG1_DELTA] = "delta",
                                 [LAG1_POLYNOMIAL] = "polynomial",
                                 [LAG1_STUDENTIZED] = "studentized",
                                 [LAG1_METHODS] = NULL};

static lag1_plan as_lag1_plan(SEXP spec, const pattern *series) {
  lag1_plan plan = {.series = *series,
                    .delta = double_field(spec, "delta"),
                    .shift = double_field(spec, "shift"),
                    .studentize = flag_field(spec, "studentize")};
  memcpy(plan.bias, doubles_field(spec, "bias", 3), sizeof plan.bias);
  return plan;
}

SEXP lag1_estimate(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  pattern p;
  const double *x = as_series(&run, values, &p);
  const lag1_plan plan = as_lag1_plan(spec, &p);
  double *work = new_doubles(&run, (ptrdiff_t)p.length * MAX_LANES);
  double estimates[LAG1_METHODS];
  DISPATCH(run.isa, lag1_single)(&plan, x, work, estimates);
  return pack_records(estimates, 1, METHOD_NAMES);
}

SEXP lag1_replicates(SEXP values, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                     SEXP engine) {
  const runner run = as_runner(engine);
  pattern p;
  const double *x = as_series(&run, values, &p);
  lag1_source source = {.estimators = as_lag1_plan(spec, &p),
                        .values = x,
                        .enumerate = flag_field(spec, "enumerate"),
                        .detrend = as_detrending(&run, spec, values, p.length)};
  model m;
  if (!Rf_isNull(process)) {
    m = as_model(process);
    source.process = &m;
  }
  const study design =
      lag1_study(&source, as_seed(seed), count_field(spec, "nsim"));
  return tally_study(&run, &design, METHOD_NAMES, keep);
}
