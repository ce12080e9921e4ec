#include "bridge/routines.h"
#include "bridge/series.h"
#include "bridge/simulate.h"
#include "simulate/acf_study.h"

#include <limits.h>

static name_list DETREND_NAMES = {[DETREND_NONE] = "none",
                                  [DETREND_LINEAR] = "linear",
                                  [DETREND_MA] = "ma",
                                  NULL};

static name_list TEST_NAMES = {[TEST_ASYMPTOTIC] = "asymptotic",
                               [TEST_BARTLETT] = "bartlett",
                               [TEST_SURROGATE] = "surrogate",
                               [TEST_SURROGATE_BCA] = "surrogate_bca",
                               [TEST_VMB] = "vmb",
                               [TEST_VMB_BCA] = "vmb_bca",
                               [TEST_STUDENTIZED] = "studentized",
                               [ACF_TESTS] = NULL};

static name_list FIELD_NAMES = {[LOWER] = "lower",
                                [UPPER] = "upper",
                                [P_VALUE] = "p.value",
                                [P_ADJUSTED] = "p.adjusted",
                                [SIGNIFICANT] = "significant",
                                [TEST_FIELDS] = NULL};

static name_list CORRELOGRAM_NAMES = {"acf", "pacf", NULL};

static detrending as_detrending(SEXP spec, const int length) {
  return (detrending){
      .kind = (detrend_kind)choice_field(spec, "detrend", DETREND_NAMES),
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
  plan->longest_lag = Rf_isNull(field(spec, "longest_lag"))
                          ? n - 1
                          : int_field(spec, "longest_lag", plan->lags, n - 1);
  plan->bartlett_terms = int_field(spec, "L", 1, INT_MAX / 2);
  plan->replicates = int_field(spec, "B", 1, INT_MAX / 2);
  plan->alpha = double_field(spec, "alpha");
  plan->null_value = doubles_field(spec, "null", 2 * (R_xlen_t)plan->lags);
  SEXP wanted = field(spec, "tests");
  for (int i = 0; i < length_of(wanted); i++) {
    plan->wanted[name_index(wanted, i, TEST_NAMES)] = true;
  }
}

SEXP acf_tests(SEXP values, SEXP source, SEXP spec, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  acf_plan plan = {0};
  const double *x = as_series(&run, values, &plan.series);
  const double *source_x = as_series(&run, source, &plan.source);
  read_acf_plan(spec, &plan);
  const acf_space space = new_acf_space(&run, &plan);
  run_acf_tests(&run, &plan, x, source_x, as_seed(seed), &space);

  const R_xlen_t count = (R_xlen_t)plan.lags * 2 * ACF_TESTS * TEST_FIELDS;
  SEXP out = PROTECT(pack_list(
      (part[]){{"acf", space.estimates, plan.lags, VECTOR},
               {"pacf", space.estimates + plan.lags, plan.lags, VECTOR},
               {"used", space.used + 1, plan.lags, VECTOR},
               {0}}));
  const char *const *names[] = {CORRELOGRAM_NAMES, FIELD_NAMES, TEST_NAMES};
  out = with_element(
      out, "tests",
      name_dimensions(pack_doubles(space.results, count), plan.lags, names, 3));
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
  const char *const *names[] = {CORRELOGRAM_NAMES, TEST_NAMES};
  return name_dimensions(pack_doubles(totals, count), plan.lags, names, 2);
}
