#include "bridge/pool.h"
#include "bridge/routines.h"
#include "infer/crosslag_test.h"
#include "infer/pool_crosslag.h"

#include <limits.h>
#include <string.h>

static crosslag_series as_crosslag(SEXP x) {
  crosslag_series s = {.points = length_of(field(x, "times")),
                       .variables = Rf_ncols(field(x, "values")),
                       .given = Rf_ncols(field(x, "columns")),
                       .times = doubles_field(x, "times", 2)};
  s.values = doubles_field(x, "values", (R_xlen_t)s.points * s.variables);
  s.columns = doubles_field(x, "columns", (R_xlen_t)s.points * s.given);
  s.paired = doubles_field(x, "paired", s.points);
  bool sound =
      s.variables >= 1 && s.variables <= MAX_VARIABLES && count_paired(&s) > 1;
  for (int i = 1; i < s.points; i++) {
    sound &= s.times[i] >= s.times[i - 1] + 1 && s.times[i] - s.times[0] < 1e6;
  }
  if (!sound) {
    Rf_error("shortlag: the lagged series is damaged");
  }
  return s;
}

SEXP crosslag_calibration(SEXP problem, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  crosslag_series s = as_crosslag(problem);
  s.anchored = flag_field(problem, "anchored");
  const crosslag_tests t = test_crosslag(
      &run, &(crosslag_plan){s, int_field(problem, "fixed", 0, s.given),
                             double_field(problem, "reach"), as_seed(seed)});
  const int terms = crosslag_terms(&s);
  return pack_list((part[]){{"plain", t.plain.coefficients, terms, VECTOR},
                            {"std.error", t.plain.errors, terms, VECTOR},
                            {"estimate", t.corrected, terms, VECTOR},
                            {"mean", t.mean, terms, CROSSLAG_NODES},
                            {"sd", t.sd, terms, CROSSLAG_NODES},
                            {0}});
}

SEXP crosslag_limits(SEXP null, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const ptrdiff_t terms = length_of(field(null, "plain"));
  const double *plain = doubles_field(null, "plain", terms);
  const double *corrected = doubles_field(null, "estimate", terms);
  const double *se = doubles_field(null, "std.error", terms);
  const double *mean = doubles_field(null, "mean", terms * CROSSLAG_NODES);
  const double *sd = doubles_field(null, "sd", terms * CROSSLAG_NODES);
  const int freedom = int_field(null, "df", 3, INT_MAX);
  const double level = double_field(spec, "level");
  static name_list fields = {"estimate",  "std.error", "conf.low",
                             "conf.high", "p.value",   NULL};
  double(*rows)[5] = run.allocate((size_t)terms, sizeof *rows);
  for (ptrdiff_t k = 0; k < terms; k++) {
    crosslag_term term = {
        .plain = plain[k], .corrected = corrected[k], .se = se[k]};
    for (ptrdiff_t node = 0; node < CROSSLAG_NODES; node++) {
      term.mean[node] = mean[node * terms + k];
      term.sd[node] = sd[node * terms + k];
    }
    const crosslag_interval found = invert_crosslag(&term, freedom, level);
    const double row[] = {found.estimate, se[k], found.lower, found.upper,
                          found.p};
    memcpy(rows[k], row, sizeof row);
  }
  return pack_records(*rows, terms, fields);
}

SEXP crosslag_pool(SEXP cases, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  crosslag_pool_plan plan = {.cases = count_cases(cases),
                             .slots = int_field(spec, "slots", 1, INT_MAX),
                             .trend = flag_field(spec, "trend"),
                             .ridge_share = double_field(spec, "ridge_share")};
  lagged_case *each = run.allocate((size_t)plan.cases, sizeof *each);
  for (int i = 0; i < plan.cases; i++) {
    each[i].series = as_crosslag(VECTOR_ELT(cases, i));
    each[i].slot = indices_field(&run, VECTOR_ELT(cases, i), "slot",
                                 each[i].series.points, plan.slots);
    if (each[i].series.variables != each->series.variables ||
        each[i].series.given != each->series.given) {
      Rf_error("shortlag: the cases must have the same terms");
    }
  }
  plan.each = each;
  plan.spreads = doubles_field(spec, "spreads", crosslag_terms(&each->series));
  const pooled_crosslag p = pool_crosslag(&run, &plan);
  SEXP out = PROTECT(pack_pooled(&p.terms, 1));
  const double faults[] = {!p.stationary, p.aliased};
  SEXP found = PROTECT(pack_list((part[]){{"edge", faults, 1, VECTOR},
                                          {"variance", &p.variance, 1, VECTOR},
                                          {"aliased", faults + 1, 1, VECTOR},
                                          {0}}));
  out = with_element(out, "solution", found);
  UNPROTECT(2);
  return out;
}
