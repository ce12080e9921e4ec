#include "bridge/regression.h"
#include "bridge/routines.h"
#include "infer/tuning.h"

#include <limits.h>
#include <stdlib.h>

regression as_regression(const runner *run, SEXP model) {
  SEXP nodes = field(model, "nodes");
  regression r = {.points = length_of(field(model, "times")),
                  .terms = Rf_ncols(field(model, "columns")),
                  .nodes = length_of(field(nodes, "rho")),
                  .groups = Rf_ncols(field(nodes, "spread"))};
  r.times = doubles_field(model, "times", r.terms + 1);
  r.columns = doubles_field(model, "columns", (R_xlen_t)r.points * r.terms);
  r.weights = doubles_field(model, "weights", r.points);
  r.rho = doubles_field(nodes, "rho", 1);
  r.noise = doubles_field(nodes, "noise", r.nodes);
  r.spread = doubles_field(nodes, "spread", (R_xlen_t)r.nodes * r.groups);
  const double *numbers = doubles_field(model, "group", r.points);
  int *group = new_ints(run, r.points);
  for (int i = 0; i < r.points; i++) {
    if (!(numbers[i] >= 1 && numbers[i] <= r.groups)) {
      Rf_error("shortlag: the field `group` is out of range");
    }
    group[i] = (int)numbers[i] - 1;
  }
  r.group = group;
  prepare_regression(run, &r);
  return r;
}

static contrast_tests as_tests(const runner *run, const regression *r,
                               SEXP model, SEXP contrasts) {
  SEXP nodes = field(model, "nodes");
  const int count = Rf_ncols(contrasts);
  const double *vectors = as_doubles(contrasts, (R_xlen_t)count * r->terms);
  return (contrast_tests){.model = r,
                          .angles = doubles_field(nodes, "angle", r->nodes),
                          .interest =
                              doubles_field(nodes, "interest", r->nodes),
                          .count = count,
                          .contrasts = new_contrasts(run, r, vectors, count)};
}

// The sample is large. Freed at once, its pages serve the next design, where R
// would hold on to them until a collection and ask the system for new ones.
typedef struct {
  const runner *run;
  const contrast_tests *tests;
  int rounds;
  uint64_t seed;
  brief *sample;
  const angle_table *angles;
} tuning_call;

static SEXP run_tuning(void *data) {
  const tuning_call *c = data;
  calibrate_tests(c->run, c->tests, c->rounds, c->seed, c->sample, c->angles);
  return R_NilValue;
}

SEXP regression_calibration(SEXP model, SEXP contrasts, SEXP spec, SEXP seed,
                            SEXP engine) {
  const runner run = as_runner(engine);
  const regression r = as_regression(&run, model);
  contrast_tests tests = as_tests(&run, &r, model, contrasts);
  tests.guards = new_doubles(&run, (ptrdiff_t)tests.count * r.nodes);
  tests.log_p = new_doubles(&run, (ptrdiff_t)tests.count * TABLED_SCORES);
  const int tabled = length_of(field(spec, "probabilities"));
  const angle_table angles = {tabled, doubles_field(spec, "probabilities", 1),
                              new_doubles(&run, (ptrdiff_t)tabled * r.nodes)};
  const int series = int_field(spec, "nsim", 1, INT_MAX / r.nodes / 2);
  tuning_call call = {&run,          &tests, padded(series) / MAX_LANES,
                      as_seed(seed), NULL,   &angles};
  call.sample = malloc(sample_size(&tests, call.rounds) * sizeof(brief));
  if (!call.sample) {
    Rf_error("shortlag: the job is too large to allocate");
  }
  R_ExecWithCleanup(run_tuning, &call, free, call.sample);
  return pack_list((part[]){
      {"guards", tests.guards, (R_xlen_t)r.nodes * tests.count, VECTOR},
      {"log_p", tests.log_p, (R_xlen_t)TABLED_SCORES * tests.count, VECTOR},
      {"angles", angles.quantiles, tabled, r.nodes},
      {0}});
}

SEXP regression_fit(SEXP values, SEXP model, SEXP contrasts, SEXP spec,
                    SEXP engine) {
  const runner run = as_runner(engine);
  const regression r = as_regression(&run, model);
  contrast_tests tests = as_tests(&run, &r, model, contrasts);
  const R_xlen_t cells = (R_xlen_t)tests.count * r.nodes;
  SEXP tuned = field(spec, "calibration");
  if (!Rf_isNull(tuned)) {
    tests.guards = doubles_field(tuned, "guards", cells);
    tests.log_p =
        doubles_field(tuned, "log_p", (R_xlen_t)tests.count * TABLED_SCORES);
  }
  const int series = length_of(values) / r.points;
  const R_xlen_t records = (R_xlen_t)series * tests.count;
  regression_results found = {
      .angle = new_doubles(&run, series),
      .coefficients = new_doubles(&run, (ptrdiff_t)series * r.terms),
      .contrasts = new_doubles(&run, records * CONTRAST_FIELDS)};
  const bool by_node = flag_field(spec, "by_node");
  if (by_node) {
    found.likelihood = new_doubles(&run, (ptrdiff_t)series * r.nodes);
    found.node_estimates = new_doubles(&run, series * cells);
    found.node_errors = new_doubles(&run, series * cells);
  }
  test_contrasts(&run, &tests, double_field(spec, "level"),
                 as_doubles(values, r.points), series, &found);

  SEXP out = PROTECT(pack_list((part[]){
      {"angle", found.angle, series, VECTOR},
      {"coefficients", found.coefficients, (R_xlen_t)series * r.terms, VECTOR},
      {by_node ? "likelihood" : NULL, found.likelihood, r.nodes, series},
      {"node_estimates", found.node_estimates, r.nodes, (int)records},
      {"node_errors", found.node_errors, r.nodes, (int)records},
      {0}}));
  static name_list names = {
      [CONTRAST_ESTIMATE] = "estimate", [CONTRAST_SE] = "std.error",
      [CONTRAST_P] = "p.value",         [CONTRAST_LOWER] = "conf.low",
      [CONTRAST_UPPER] = "conf.high",   [CONTRAST_FIELDS] = NULL};
  out =
      with_element(out, "tests", pack_records(found.contrasts, records, names));
  UNPROTECT(1);
  return out;
}

SEXP regression_residuals(SEXP values, SEXP model, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const regression r = as_regression(&run, model);
  double *residuals = new_doubles(&run, r.points);
  whiten_residuals(&r, int_field(spec, "node", 1, r.nodes) - 1,
                   as_doubles(values, r.points), residuals);
  return pack_doubles(residuals, r.points);
}
