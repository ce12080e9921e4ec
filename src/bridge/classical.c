#include "bridge/regression.h"
#include "bridge/routines.h"
#include "bridge/simulate.h"
#include "infer/classical_null.h"

#include <limits.h>

static name_list TEST_NAMES = {[MOOD] = "mood",
                               [WALKER_LEV_1] = "walker_lev_1",
                               [WALKER_LEV_2] = "walker_lev_2",
                               [WALKER_LEV_3] = "walker_lev_3",
                               [DOUBLE_EXTRAPOLATION] = "double_extrapolation",
                               [CLASSICAL_TESTS] = NULL};

static phases as_phases(const runner *run, SEXP design) {
  SEXP gaps = field(design, "gaps");
  phases made = {.series =
                     pattern_of(run, as_doubles(gaps, 2), length_of(gaps)),
                 .count = length_of(field(design, "sizes"))};
  const double *sizes = doubles_field(design, "sizes", 2);
  bool valid = made.count <= MAX_PHASES;
  for (int k = 0; valid && k < made.count; k++) {
    valid = sizes[k] >= 1 && sizes[k] <= made.series.observed;
    made.start[k + 1] = valid ? made.start[k] + (int)sizes[k] : 0;
  }
  if (!valid || made.start[made.count] != made.series.observed) {
    Rf_error("shortlag: the phases do not fit the series");
  }
  return made;
}

SEXP classical_tests(SEXP values, SEXP design, SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  const int length = layout.series.length;
  const int series = length_of(values) / length;
  const R_xlen_t records = (R_xlen_t)series * classical_count(&layout);
  const classical_results found = {
      .tests = new_doubles(&run, records * CLASSICAL_FIELDS),
      .total = new_doubles(&run, (ptrdiff_t)series * RESIDUAL_LAGS),
      .separate = new_doubles(&run, (ptrdiff_t)series * RESIDUAL_LAGS)};
  const scratch work = new_scratch(&run, classical_vectors(&layout) + length);
  DISPATCH(run.isa, classical_series)
  (&layout, as_doubles(values, length), series, work.memory, &found);

  static name_list names = {[CLASSICAL_ESTIMATE] = "estimate",
                            [CLASSICAL_SE] = "std.error",
                            [CLASSICAL_DF] = "df",
                            [CLASSICAL_FIELDS] = NULL};
  SEXP out = PROTECT(
      pack_list((part[]){{"total", found.total, RESIDUAL_LAGS, series},
                         {"separate", found.separate, RESIDUAL_LAGS, series},
                         {0}}));
  out = PROTECT(with_element(out, "names", pack_names(TEST_NAMES)));
  out = with_element(out, "tests", pack_records(found.tests, records, names));
  UNPROTECT(2);
  return out;
}

SEXP classical_replicates(SEXP design, SEXP process, SEXP spec, SEXP seed,
                          SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  const model errors = as_model(process);
  const int count = int_field(spec, "nsim", 1, INT_MAX);
  const double *values = simulate_classical(
      &run, &(classical_source){&layout, &errors}, as_seed(seed), count);
  // Of the first change.
  SEXP out = PROTECT(pack_columns(values, count, count, TEST_NAMES));
  const double *r1 = values + (ptrdiff_t)classical_count(&layout) * count;
  out = with_element(out, "r1", pack_doubles(r1, count));
  UNPROTECT(1);
  return out;
}

SEXP classical_mean_r1(SEXP design, SEXP errors, SEXP spec, SEXP seed,
                       SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  const regression r = as_regression(&run, errors);
  if (r.points != layout.series.observed) {
    Rf_error("shortlag: the errors do not fit the series");
  }
  double *means = new_doubles(&run, r.nodes);
  mean_correlations(&run, &layout, &r, as_seed(seed),
                    int_field(spec, "nsim", 1, INT_MAX), means);
  return pack_doubles(means, r.nodes);
}

SEXP classical_quantiles(SEXP design, SEXP process, SEXP spec, SEXP seed,
                         SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  const model errors = as_model(process);
  classical_tables tables = {.count = length_of(field(spec, "scores")),
                             .tests = classical_count(&layout),
                             .scores = doubles_field(spec, "scores", 2)};
  const R_xlen_t size = (R_xlen_t)tables.count * tables.tests;
  tables.quantiles = new_doubles(&run, size);
  tabulate_classical(&run, &(classical_source){&layout, &errors}, as_seed(seed),
                     int_field(spec, "nsim", 1, INT_MAX / 2), &tables);
  return pack_doubles(tables.quantiles, size);
}

SEXP classical_correction(SEXP t, SEXP r1, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const double *observed = as_doubles(r1, 1);
  const R_xlen_t series = length_of(r1);
  classical_tables tables = {.count = length_of(field(spec, "scores")),
                             .tests = length_of(t) / length_of(r1),
                             .nodes = length_of(field(spec, "mean_r1")),
                             .scores = doubles_field(spec, "scores", 2),
                             .mean_r1 = doubles_field(spec, "mean_r1", 2)};
  tables.quantiles = doubles_field(
      spec, "quantiles", (R_xlen_t)tables.count * tables.tests * tables.nodes);
  const double *statistics = as_doubles(t, 1);
  const double level = double_field(spec, "level");
  double *work = new_doubles(&run, tables.count);
  double *out = new_doubles(&run, series * tables.tests * CORRECTED_FIELDS);
  for (R_xlen_t i = 0; i < series; i++) {
    correct_classical(&tables, level, observed[i],
                      statistics + i * tables.tests, work,
                      out + i * tables.tests * CORRECTED_FIELDS);
  }
  static name_list names = {[CORRECTED_P] = "p.value",
                            [CORRECTED_CRITICAL] = "critical",
                            [CORRECTED_FIELDS] = NULL};
  return pack_records(out, series * tables.tests, names);
}
