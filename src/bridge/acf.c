#include "bridge/routines.h"
#include "bridge/series.h"
#include "bridge/simulate.h"
#include "simulate/acf_study.h"

#include <limits.h>

static detrending as_detrending(SEXP spec, const int length) {
  return (detrending){
      .kind = (detrend_kind)int_field(spec, "detrend", 0, DETREND_MA),
      .period = int_field(spec, "period", 1, length - 1)};
}

SEXP detrend_series(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  pattern p;
  double *x = as_series(&run, values, &p);
  const detrending how = as_detrending(spec, p.length);
  double *work = new_doubles(&run, (ptrdiff_t)p.length * 2 * MAX_LANES);
  DISPATCH(run.isa, detrend_single)(&how, &p, x, work, x);
  return pack_doubles(x, p.length);
}

// Completes a plan whose two patterns are set.
static void read_acf_plan(SEXP spec, acf_plan *plan) {
  const int n = plan->series.length;
  plan->detrend = as_detrending(spec, plan->source.length);
  plan->offset = int_field(spec, "offset", 0, plan->source.length - n);
  plan->lags = int_field(spec, "lagmax", 1, n - 2);
  plan->bartlett_terms = int_field(spec, "L", 1, INT_MAX / 2);
  plan->replicates = int_field(spec, "B", 1, INT_MAX / 2);
  plan->alpha = double_field(spec, "alpha");
  plan->null_value = doubles_field(spec, "null", 2 * (R_xlen_t)plan->lags);
  const double *wanted = doubles_field(spec, "wanted", ACF_TESTS);
  for (int test = 0; test < ACF_TESTS; test++) {
    plan->wanted[test] = wanted[test] != 0;
  }
}

SEXP acf_tests(SEXP values, SEXP source, SEXP spec, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  acf_plan plan;
  const double *x = as_series(&run, values, &plan.series);
  const double *source_x = as_series(&run, source, &plan.source);
  read_acf_plan(spec, &plan);
  const acf_space space = new_acf_space(&run, &plan);
  run_acf_tests(&run, &plan, x, source_x, as_seed(seed), &space);

  const R_xlen_t statistics = 2 * (R_xlen_t)plan.lags;
  const char *names[] = {"estimate", "used", "tests", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(out, 0, pack_doubles(space.estimates, statistics));
  SET_VECTOR_ELT(out, 1, pack_doubles(space.used + 1, plan.lags));
  SET_VECTOR_ELT(
      out, 2,
      pack_doubles(space.results, statistics * ACF_TESTS * TEST_FIELDS));
  UNPROTECT(1);
  return out;
}

SEXP acf_rejections(SEXP process, SEXP spec, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  const model m = as_model(process);
  const int length = int_field(spec, "n", 3, INT_MAX / 4);
  const int lost = 2 * int_field(spec, "offset", 0, (length - 3) / 2);
  acf_plan plan = {.series = pattern_of(&run, NULL, length - lost),
                   .source = pattern_of(&run, NULL, length)};
  read_acf_plan(spec, &plan);
  const R_xlen_t count = (R_xlen_t)plan.lags * 2 * ACF_TESTS;
  double *totals = new_doubles(&run, count);
  run_acf_study(&run, &plan, &m, as_seed(seed), count_field(spec, "nsim"),
                totals);
  return pack_doubles(totals, count);
}
