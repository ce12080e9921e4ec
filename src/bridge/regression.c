#include "bridge/regression.h"
#include "base/large_block.h"
#include "bridge/routines.h"
#include "infer/tuning.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

regression as_columns(SEXP model) {
  const int columns = Rf_ncols(field(model, "columns"));
  regression r = {.points = length_of(field(model, "times")),
                  .shapes = length_of(field(model, "shapes")),
                  .prior = doubles_field(model, "shapes", 1)};
  r.varying = int_field(model, "varying", 0, columns / r.shapes);
  r.terms = columns - (r.shapes - 1) * r.varying;
  r.times = doubles_field(model, "times", r.terms + 1);
  r.columns = doubles_field(model, "columns", (R_xlen_t)r.points * columns);
  return r;
}

regression as_regression(const runner *run, SEXP model) {
  SEXP nodes = field(model, "nodes");
  regression r = as_columns(model);
  r.nodes = length_of(field(nodes, "rho"));
  r.groups = Rf_ncols(field(nodes, "spread"));
  r.weights = doubles_field(model, "weights", r.points);
  r.rounding_sd = doubles_field(model, "rounding_sd", r.points);
  r.rho = doubles_field(nodes, "rho", 1);
  if (has_field(nodes, "partial")) {
    r.partial = doubles_field(nodes, "partial", r.nodes);
  }
  r.noise = doubles_field(nodes, "noise", r.nodes);
  r.spread = doubles_field(nodes, "spread", (R_xlen_t)r.nodes * r.groups);
  r.group = indices_field(run, model, "group", r.points, r.groups);
  prepare_regression(run, &r);
  return r;
}

// A value for each node, repeated for each of its shapes.
static double *for_each_fit(const runner *run, const regression *r,
                            const double *values, const ptrdiff_t rows) {
  double *repeated = new_doubles(run, rows * fit_count(r));
  for (ptrdiff_t k = 0; k < rows * fit_count(r); k++) {
    repeated[k] = values[k / r->shapes];
  }
  return repeated;
}

contrast_tests as_tests(const runner *run, const regression *r, SEXP model,
                        SEXP contrasts) {
  SEXP nodes = field(model, "nodes");
  const int count = Rf_ncols(contrasts);
  const double *vectors = as_doubles(contrasts, (R_xlen_t)count * r->terms);
  contrast *made = new_contrasts(run, r, vectors, count);
  SEXP offsets = field(model, "offsets");
  for (int k = 0; k < count && k < length_of(offsets); k++) {
    made[k].offset = as_doubles(offsets, k + 1)[k];
  }
  return (contrast_tests){
      .model = r,
      .angles =
          for_each_fit(run, r, doubles_field(nodes, "angle", r->nodes), 1),
      .power_weight = for_each_fit(
          run, r, doubles_field(nodes, "power_weight", r->nodes), 1),
      .prior_weight = for_each_fit(
          run, r, doubles_field(nodes, "prior_weight", r->nodes), 1),
      .count = count,
      .contrasts = made};
}

// The sample is large. Freed at once, its pages serve the next design, where R
// would hold on to them until a collection and ask the system for new ones.
typedef struct {
  const runner *run;
  null_sample sample;
  stopping_rule stop;
  tuned_tests out;
} tuning_call;

static SEXP run_tuning(void *data) {
  const tuning_call *c = data;
  calibrate_tests(c->run, &c->sample, c->stop, &c->out);
  return R_NilValue;
}

SEXP regression_calibration(SEXP model, SEXP contrasts, SEXP spec, SEXP seed,
                            SEXP engine) {
  const runner run = as_runner(engine);
  const runner planning = part_of_run(&run, 0, 0);
  const regression r = as_regression(&planning, model);
  const contrast_tests tests = as_tests(&run, &r, model, contrasts);
  const int tabled = length_of(field(spec, "probabilities"));
  const sample_plan plan = {
      padded(int_field(spec, "nsim", 1, INT_MAX / r.nodes / 2)), as_seed(seed),
      double_field(spec, "negligible"),
      int_field(spec, "most_fits", 1, INT_MAX)};
  tuning_call call = {
      &run,
      plan_null_sample(&planning, &tests, &plan),
      {double_field(spec, "gap"), int_field(spec, "steps", 1, INT_MAX)},
      {new_doubles(&run, (ptrdiff_t)tests.count * r.nodes),
       new_doubles(&run, (ptrdiff_t)tests.count * TABLED_SCORES),
       new_doubles(&run, tests.count),
       {tabled, doubles_field(spec, "probabilities", 0),
        new_doubles(&run, (ptrdiff_t)tabled * r.nodes)}}};
  call.sample.values =
      large_block(sample_size(&call.sample) * sizeof(half_float_pair));
  if (!call.sample.values) {
    Rf_error("shortlag: the job is too large to allocate");
  }
  R_ExecWithCleanup(run_tuning, &call, free, call.sample.values);
  const double kept =
      2 * (double)call.sample.before[r.nodes] / r.nodes / r.nodes;
  return pack_list((part[]){
      {"multipliers", call.out.multipliers, (R_xlen_t)r.nodes * tests.count,
       VECTOR},
      {"log_p", call.out.log_p, (R_xlen_t)TABLED_SCORES * tests.count, VECTOR},
      {"gap", call.out.gaps, tests.count, VECTOR},
      {"angles", call.out.angles.quantiles, tabled, r.nodes},
      {"neighbours", &kept, 1, VECTOR},
      {0}});
}

SEXP with_tests(SEXP fit, const double *tests, const R_xlen_t count) {
  static name_list names = {
      [CONTRAST_ESTIMATE] = "estimate", [CONTRAST_SE] = "std.error",
      [CONTRAST_P] = "p.value",         [CONTRAST_LOWER] = "conf.low",
      [CONTRAST_UPPER] = "conf.high",   [CONTRAST_FIELDS] = NULL};
  return with_element(fit, "tests", pack_records(tests, count, names));
}

SEXP regression_fit(SEXP values, SEXP model, SEXP contrasts, SEXP spec,
                    SEXP engine) {
  const runner run = as_runner(engine);
  const regression r = as_regression(&run, model);
  contrast_tests tests = as_tests(&run, &r, model, contrasts);
  const R_xlen_t cells = (R_xlen_t)tests.count * fit_count(&r);
  SEXP tuned = field(spec, "calibration");
  if (!Rf_isNull(tuned)) {
    tests.multipliers = for_each_fit(
        &run, &r, doubles_field(tuned, "multipliers", cells / r.shapes),
        tests.count);
    tests.log_p =
        doubles_field(tuned, "log_p", (R_xlen_t)tests.count * TABLED_SCORES);
  }
  const int series = length_of(values) / r.points;
  const R_xlen_t records = (R_xlen_t)series * tests.count;
  const bool by_node = flag_field(spec, "by_node");
  const regression_results found = new_results(&run, &tests, series, by_node);
  const double level = double_field(spec, "level");
  if (length_of(field(model, "weights")) > r.points && tests.count > 0) {
    const R_xlen_t each = (R_xlen_t)series * r.points;
    test_each_series(&run, &tests, level,
                     (own_series){as_doubles(values, each),
                                  doubles_field(model, "weights", each),
                                  doubles_field(model, "rounding_sd", each)},
                     series, &found);
  } else {
    test_contrasts(&run, &tests, level, as_doubles(values, r.points), series,
                   &found);
  }

  SEXP out = PROTECT(pack_list((part[]){
      {"angle", found.angle, series, VECTOR},
      {"coefficients", found.coefficients, series * column_count(&r), VECTOR},
      {"shapes", found.shapes, (R_xlen_t)series * r.shapes, VECTOR},
      {by_node ? "likelihood" : NULL, found.likelihood, fit_count(&r), series},
      {"node_estimates", found.node_estimates, fit_count(&r), (int)records},
      {"node_errors", found.node_errors, fit_count(&r), (int)records},
      {0}}));
  out = with_tests(out, found.contrasts, records);
  UNPROTECT(1);
  return out;
}

SEXP regression_residuals(SEXP values, SEXP model, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const regression r = as_regression(&run, model);
  double *residuals = new_doubles(&run, r.points);
  const int fit = int_field(spec, "fit", 1, fit_count(&r)) - 1;
  const double norm =
      residual_norm(&r, fit, as_doubles(values, r.points), residuals);
  double *scores = new_doubles(&run, r.points);
  for (int i = 0; i < r.points; i++) {
    scores[i] = residuals[i];
    residuals[i] *= sqrt(residual_df(&r)) / norm;
  }
  unwhiten_weights(&r, fit / r.shapes, scores);
  return pack_list((part[]){{"white", residuals, r.points, VECTOR},
                            {"scores", scores, r.points, VECTOR},
                            {0}});
}
