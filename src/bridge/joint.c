#include "infer/joint.h"
#include "bridge/pack.h"
#include "bridge/routines.h"
#include "estimate/two_way.h"

SEXP joint_counts(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  joint_model m = {.points = length_of(values),
                   .terms = Rf_ncols(field(spec, "columns")),
                   .cases = length_of(field(spec, "start")) - 1,
                   .bounded = flag_field(spec, "bounded"),
                   .values = as_doubles(values, 1)};
  m.columns = doubles_field(spec, "columns", (R_xlen_t)m.points * m.terms);
  m.exposure = doubles_field(spec, "exposure", m.points);
  m.offset = doubles_field(spec, "offset", m.points);
  m.start = indices_field(&run, spec, "start", m.cases + 1, m.points + 1);
  bool sound = m.cases > 0;
  for (int i = 0; i < m.cases; i++) {
    sound &= m.start[i] < m.start[i + 1];
  }
  if (!sound) {
    Rf_error("shortlag: the joint points are damaged");
  }
  const joint_fit fit = fit_joint(&run, &m);
  const double converged = fit.converged;
  return pack_list((part[]){{"coefficients", fit.coefficients, m.terms, VECTOR},
                            {"residuals", fit.residuals, m.points, VECTOR},
                            {"weights", fit.weights, m.points, VECTOR},
                            {"slopes", fit.slopes, m.points, m.terms},
                            {"converged", &converged, 1, VECTOR},
                            {0}});
}

SEXP two_way_effects(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  static name_list links = {"identity", "log", "logit", NULL};
  two_way_model m = {.points = length_of(values),
                     .link = (link_function)choice_field(spec, "link", links),
                     .values = as_doubles(values, 1)};
  m.cases = int_field(spec, "cases", 1, m.points);
  m.times = int_field(spec, "times", 1, m.points);
  m.of_case = indices_field(&run, spec, "case", m.points, m.cases);
  m.of_time = indices_field(&run, spec, "slot", m.points, m.times);
  m.exposure = doubles_field(spec, "exposure", m.points);
  const two_way_fit fit = fit_two_way(&run, &m);
  return pack_list((part[]){{"level", fit.level, m.cases, VECTOR},
                            {"common", fit.common, m.times, VECTOR},
                            {0}});
}
