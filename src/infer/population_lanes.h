#ifndef SHORTLAG_POPULATION_LANES_H
#define SHORTLAG_POPULATION_LANES_H

#include "base/math_lanes.h"
#include "infer/population.h"

// The lanes run along the populations.
void KERNEL(add_cases)(const population_plan *plan, const double *shares,
                       const int from, const int to, double *sums) {
  const ptrdiff_t count = POPULATIONS;
  for (ptrdiff_t first = 0; first < count; first += LANES) {
    vdouble totals[POPULATION_FIELDS] = {{0}};
    for (ptrdiff_t i = from; i < to; i++) {
      const double *likelihood = plan->likelihoods + i * plan->values;
      vdouble mass = splat(1e-200);
      vdouble sum = {0};
      vdouble squares = {0};
      for (int k = 0; k < plan->values; k++) {
        const vdouble weight =
            likelihood[k] * vload(shares + k * count + first);
        const vdouble weighted = weight * plan->value[k];
        mass += weight;
        sum += weighted;
        squares += weighted * plan->value[k];
      }
      const vdouble mean = sum / mass;
      totals[POPULATION_LIKELIHOOD] += vlog(mass);
      totals[POPULATION_MEANS] += mean;
      totals[POPULATION_VARIANCES] += squares / mass - mean * mean;
    }
    store_columns(totals, POPULATION_FIELDS, sums + first, count);
  }
}

#endif
