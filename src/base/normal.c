#include "base/normal.h"

#include <Rmath.h>

double normal_cdf(const double z) {
  return pnorm(z, 0, 1, 1, 0);
}

double normal_quantile(const double p) {
  return qnorm(p, 0, 1, 1, 0);
}

double student_density(const double t, const double df) {
  return dt(t, df, 0);
}
