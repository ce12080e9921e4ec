#include "infer/joint.h"
#include "bridge/pack.h"
#include "bridge/routines.h"

SEXP joint_counts(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  joint_model m = {.points = length_of(values),
                   .terms = Rf_ncols(field(spec, "columns")),
                   .cases = length_of(field(spec, "start")) - 1,
                   .bounded = flag_field(spec, "bounded"),
                   .values = as_doubles(values, 1)};
  m.columns = doubles_field(spec, "columns", (R_xlen_t)m.points * m.terms);
  m.exposure = doubles_field(spec, "exposure", m.points);
  m.start = indices_field(&run, spec, "start", m.cases + 1, m.points + 1);
  bool sound = m.cases > 0 && m.terms > 0;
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
