#include "bridge/routines.h"
#include "bridge/series.h"
#include "bridge/simulate.h"
#include "simulate/acf_study.h"

#include <limits.h>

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

detrending as_detrending(const runner *run, SEXP spec, SEXP values,
                         const int length) {
  SEXP fitted = field(spec, "fitted");
  if (Rf_isNull(fitted)) {
    return (detrending){.period = 1};
  }
  detrending how = {.terms = Rf_ncols(field(fitted, "basis")),
                    .order = length_of(field(fitted, "phi")),
                    .period = int_field(fitted, "period", 1, length - 1)};
  how.basis = doubles_field(fitted, "basis", (R_xlen_t)how.terms * length);
  if (how.order > 0) {
    // They take the unit in which the innovations are shuffled.
    const double *given = doubles_field(fitted, "known", how.order + length);
    const double *raw = as_doubles(values, length);
    const pattern p = pattern_of(run, raw, length);
    double *known = new_doubles(run, how.order + length);
    const double unit = standardise(&p, raw, known);
    for (int t = 0; t < how.order + length; t++) {
      known[t] = given[t] / unit;
    }
    how.known = known;
    how.phi = doubles_field(fitted, "phi", how.order);
  }
  return how;
}

SEXP detrend_series(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  pattern p;
  double *x = as_series(&run, values, &p);
  const detrending how = as_detrending(&run, spec, values, p.length);
  const ptrdiff_t vectors = p.length + detrend_vectors(&how, p.length);
  double *work = new_doubles(&run, vectors * MAX_LANES);
  DISPATCH(run.isa, detrend_single)(&how, &p, x, work, x);
  return pack_doubles(x, p.length);
}

// Completes a plan whose two patterns and detrending are set.
static void read_acf_plan(SEXP spec, acf_plan *plan) {
  const int n = plan->series.length;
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
  plan.detrend = as_detrending(&run, spec, source, plan.source.length);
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
                   .source = pattern_of(&run, NULL, length),
                   .detrend = as_detrending(&run, spec, R_NilValue, length)};
  read_acf_plan(spec, &plan);
  const R_xlen_t count = (R_xlen_t)plan.lags * 2 * ACF_TESTS;
  double *totals = new_doubles(&run, count);
  run_acf_study(&run, &plan, &m, as_seed(seed), count_field(spec, "nsim"),
                totals);
  const char *const *names[] = {CORRELOGRAM_NAMES, TEST_NAMES};
  return name_dimensions(pack_doubles(totals, count), plan.lags, names, 2);
}
