#include "estimate/acf.h"

#include <math.h>
#include <stdlib.h>

double bartlett_variance(const double *r, const int known, const int lag,
                         const int terms) {
  double variance = 0;
  int included = 0;
  for (int u = 1; u <= terms && u + lag <= known; u++) {
    const double term = r[u + lag] + r[abs(u - lag)] - 2 * r[lag] * r[u];
    if (!isnan(term)) {
      variance += term * term;
      included++;
    }
  }
  return included > 0 ? variance : NAN;
}
