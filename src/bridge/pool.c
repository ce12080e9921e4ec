#include "bridge/pool.h"
#include "base/weights.h"
#include "bridge/regression.h"
#include "bridge/routines.h"
#include "infer/pool_ar.h"
#include "infer/pool_tests.h"

#include <limits.h>
#include <math.h>
#include <string.h>

int count_cases(SEXP cases) {
  if (TYPEOF(cases) != VECSXP || length_of(cases) == 0) {
    Rf_error("shortlag: the cases must be a list");
  }
  return length_of(cases);
}

static const double *positions_of(SEXP x, const int points, const int knots) {
  const double *position = doubles_field(x, "position", points);
  for (int i = 0; i < points; i++) {
    if (!(position[i] >= 0 && position[i] <= knots - 1)) {
      Rf_error("shortlag: a point lies outside the knots");
    }
  }
  return position;
}

SEXP case_evidence(SEXP values, SEXP model, SEXP contrasts, SEXP spec,
                   SEXP engine) {
  const runner run = as_runner(engine);
  const regression r = as_regression(&run, model);
  const contrast_tests tests = as_tests(&run, &r, model, contrasts);
  const int studies = length_of(values) / r.points;
  const int grid = int_field(spec, "grid", 1, r.nodes);
  const ptrdiff_t length = evidence_length(grid, tests.count);
  double *evidence = new_doubles(&run, studies * length);
  const int knots = int_field(spec, "knots", 1, 1000);
  const drifting_case drifting = {
      &r, knots, positions_of(spec, r.points, knots),
      new_doubles(&run, 2 * (ptrdiff_t)r.points + knots + 1)};
  const ptrdiff_t sums = grid * drift_length(knots, tests.count);
  double *drift = new_doubles(&run, studies * sums);
  find_evidence(&run, &tests, &drifting, grid,
                doubles_field(spec, "prior", r.nodes),
                indices_field(&run, spec, "shape", studies, r.shapes),
                as_doubles(values, r.points), studies, evidence, drift);
  return pack_list((part[]){{"evidence", evidence, length, studies},
                            {"drift", drift, sums, studies},
                            {0}});
}

static pooled_case as_pooled_case(const runner *run, const change_plan *plan,
                                  SEXP x) {
  regression model = {.points = length_of(field(x, "times")),
                      .terms = Rf_ncols(field(x, "columns"))};
  model.times = doubles_field(x, "times", model.terms + 1);
  model.columns =
      doubles_field(x, "columns", (R_xlen_t)model.points * model.terms);
  model.rounding_sd = doubles_field(x, "rounding_sd", model.points);
  const int points = (int)fmax(length_of(field(x, "slot")), model.points);
  return (pooled_case){
      model,
      doubles_field(x, "vectors", (R_xlen_t)model.terms * plan->contrasts),
      doubles_field(x, "shares", plan->contrasts),
      doubles_field(x, "values", (R_xlen_t)model.points * plan->studies),
      doubles_field(x, "evidence",
                    plan->studies *
                        evidence_length(plan->grid, plan->contrasts)),
      points,
      indices_field(run, x, "slot", points, plan->slots),
      positions_of(x, model.points, plan->drifts.knots)};
}

SEXP pack_pooled(const pooled_changes *p, const int studies) {
  return pack_list((part[]){{"weights", p->weights, p->parts, p->columns},
                            {"estimate", p->estimate, p->parts, p->columns},
                            {"variance", p->variance, p->parts, p->columns},
                            {"doubt", p->doubt, p->parts, p->columns},
                            {"drifting", p->drifting, p->parts, p->columns},
                            {"removed", p->removed, p->cases, p->columns},
                            {"estimates", p->estimates, p->cases, p->columns},
                            {"variances", p->variances, p->cases, p->columns},
                            {"shares", p->shares, p->cases, p->columns},
                            {"covariance", p->covariance, p->columns, VECTOR},
                            {"rho", p->rho, studies, VECTOR},
                            {"correlation", p->correlation, studies, VECTOR},
                            {"points", &p->points, 1, VECTOR},
                            {0}});
}

static drift_priors as_drift_priors(const runner *run, SEXP spec) {
  SEXP drifts = field(spec, "drifts");
  const int count = length_of(field(drifts, "rho"));
  if (count % MAX_LANES != 0) {
    Rf_error("shortlag: the drifts must come in whole vectors");
  }
  drift_priors priors = {.knots = length_of(field(spec, "knots")),
                         .contrasts = int_field(spec, "contrasts", 1, INT_MAX),
                         .count = count,
                         .time = doubles_field(spec, "knots", 1),
                         .rho = doubles_field(drifts, "rho", 1),
                         .turn = doubles_field(drifts, "turn", count),
                         .variance = doubles_field(drifts, "variance", count)};
  prepare_drifts(run, &priors);
  return priors;
}

// Each part has a row for each model of the drift.
SEXP drift_fits(SEXP sums, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const drift_priors p = as_drift_priors(&run, spec);
  const ptrdiff_t length = drift_length(p.knots, p.contrasts);
  double *fits = new_doubles(&run, drift_fit_length(&p));
  DISPATCH(run.isa, fit_drifts)
  (&p, as_doubles(sums, length), 1, new_scratch(&run, length).memory, fits);
  const double *means = fits + (ptrdiff_t)DRIFT_FIELDS * p.count;
  return pack_list((part[]){
      {"log_ratio", fits + (ptrdiff_t)DRIFT_LOG_RATIO * p.count, p.count,
       VECTOR},
      {"mean", means, p.count, p.knots},
      {"variance", means + (ptrdiff_t)p.knots * p.count, p.count, p.contrasts},
      {0}});
}

SEXP change_pool(SEXP cases, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  change_plan plan = {.cases = count_cases(cases),
                      .contrasts = int_field(spec, "contrasts", 1, INT_MAX),
                      .studies = int_field(spec, "studies", 1, INT_MAX),
                      .slots = int_field(spec, "slots", 1, INT_MAX),
                      .grid = length_of(field(spec, "angle")),
                      .angle = doubles_field(spec, "angle", 1)};
  plan.prior = doubles_field(spec, "prior", plan.grid);
  plan.drifts = as_drift_priors(&run, spec);
  SEXP drifts = field(spec, "drifts");
  const int knots = plan.drifts.knots;
  plan.drift_odds = doubles_field(drifts, "odds", plan.drifts.count);
  plan.held = flag_field(drifts, "held");
  plan.drift_sums = doubles_field(spec, "sums",
                                  (R_xlen_t)plan.studies * plan.grid *
                                      drift_length(knots, plan.contrasts));
  pooled_case *each = run.allocate((size_t)plan.cases, sizeof *each);
  for (int i = 0; i < plan.cases; i++) {
    each[i] = as_pooled_case(&run, &plan, VECTOR_ELT(cases, i));
  }
  plan.each = each;
  const pooled_changes p = pool_changes(&run, &plan);
  return pack_pooled(&p, plan.studies);
}

// `pooled` is from change_pool().
SEXP pooled_tests(SEXP pooled, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  pooled_changes p = {.cases = Rf_nrows(field(pooled, "estimates")),
                      .parts = Rf_nrows(field(pooled, "weights")),
                      .columns = Rf_ncols(field(pooled, "weights")),
                      .points = double_field(pooled, "points"),
                      .drift_df = double_field(spec, "drift_df")};
  const R_xlen_t columns = p.columns;
  p.weights = doubles_field(pooled, "weights", columns * p.parts);
  p.estimate = doubles_field(pooled, "estimate", columns * p.parts);
  p.variance = doubles_field(pooled, "variance", columns * p.parts);
  p.doubt = doubles_field(pooled, "doubt", columns * p.parts);
  p.drifting = doubles_field(pooled, "drifting", columns * p.parts);
  p.estimates = doubles_field(pooled, "estimates", columns * p.cases);
  p.variances = doubles_field(pooled, "variances", columns * p.cases);
  p.shares = doubles_field(pooled, "shares", columns * p.cases);
  p.covariance = doubles_field(pooled, "covariance", columns);
  double *rows = new_doubles(&run, SCOPES * columns * POOLED_FIELDS);
  test_pooled(&run, &p, double_field(spec, "level"),
              doubles_field(spec, "nested", columns),
              doubles_field(spec, "null", SCOPES * columns), rows);
  static name_list names = {[POOLED_ESTIMATE] = "estimate",
                            [POOLED_LOWER] = "conf.low",
                            [POOLED_UPPER] = "conf.high",
                            [POOLED_P] = "p.value",
                            [POOLED_SPREAD] = "between.sd",
                            [POOLED_CASES] = "cases",
                            [POOLED_SPREAD_LOWER] = "between.low",
                            [POOLED_SPREAD_UPPER] = "between.high",
                            [POOLED_SE] = "std.error",
                            [POOLED_FIELDS] = NULL};
  return pack_records(rows, SCOPES * columns, names);
}

static ar_case as_ar_case(const runner *run, SEXP x, const int slots) {
  ar_case c = {length_of(field(x, "values")), doubles_field(x, "values", 1),
               NULL};
  int seen = 0;
  for (int t = 0; t < c.length; t++) {
    seen += !isnan(c.values[t]);
  }
  c.slot = indices_field(run, x, "slot", seen, slots);
  return c;
}

SEXP ar_pool(SEXP cases, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  ar_pool_plan plan = {.order = int_field(spec, "order", 1, 2),
                       .cases = count_cases(cases),
                       .values = length_of(field(spec, "psi")),
                       .slots = int_field(spec, "slots", 1, INT_MAX),
                       .scores = length_of(field(spec, "scores")),
                       .trend = flag_field(spec, "trend"),
                       .prior_power = double_field(spec, "prior_power"),
                       .dilution_power = double_field(spec, "dilution_power"),
                       .value = doubles_field(spec, "psi", 2),
                       .score = doubles_field(spec, "scores", 1)};
  plan.likelihood = doubles_field(
      spec, "likelihood", plan.cases * (R_xlen_t)pow(plan.values, plan.order));
  plan.noise =
      doubles_field(spec, "noise", (R_xlen_t)pow(plan.values, plan.order));
  ar_case *each = run.allocate((size_t)plan.cases, sizeof *each);
  for (int i = 0; i < plan.cases; i++) {
    each[i] = as_ar_case(&run, VECTOR_ELT(cases, i), plan.slots);
  }
  plan.each = each;
  const pooled_ar p = pool_ar(&run, &plan);
  static name_list names = {[PSI_POPULATION] = "population",
                            [PSI_SAMPLE] = "sample",
                            [PSI_VARIANCE] = "variance",
                            [PSI_FIELDS] = NULL};
  SEXP psi = PROTECT(Rf_allocVector(VECSXP, plan.order));
  SEXP likelihoods = PROTECT(Rf_allocVector(VECSXP, plan.order));
  for (ptrdiff_t which = 0; which < plan.order; which++) {
    SEXP own = Rf_allocMatrix(REALSXP, plan.values, plan.cases);
    SET_VECTOR_ELT(likelihoods, which, own);
    memcpy(REAL(own), p.likelihoods[which],
           (size_t)XLENGTH(own) * sizeof(double));
    SET_VECTOR_ELT(psi, which,
                   pack_columns(p.quantiles + which * PSI_FIELDS * plan.scores,
                                plan.scores, plan.scores, names));
  }
  SEXP out = PROTECT(
      pack_list((part[]){{"estimate", p.estimate, plan.cases, plan.order},
                         {"sd", p.sd, plan.cases, plan.order},
                         {"correlation", &p.correlation, 1, VECTOR},
                         {"excess", &p.excess, 1, VECTOR},
                         {"edges", p.edge_deviance, 2, VECTOR},
                         {"evidence", &p.evidence, 1, VECTOR},
                         {0}}));
  out = PROTECT(with_element(out, "psi", psi));
  out = with_element(out, "likelihoods", likelihoods);
  UNPROTECT(4);
  return out;
}

SEXP quantiles_by_weight(SEXP x, SEXP weights, SEXP p, SEXP engine) {
  const runner run = as_runner(engine);
  double *quantiles = new_doubles(&run, length_of(p));
  weighted_quantiles(&run, as_doubles(x, 2), as_doubles(weights, length_of(x)),
                     length_of(x), as_doubles(p, 1), length_of(p), quantiles);
  return pack_doubles(quantiles, length_of(p));
}
