// Cases whose coefficient varies among them. Each case has a likelihood on a
// grid of values, and each candidate population a share of cases at each value.
#ifndef SHORTLAG_POPULATION_H
#define SHORTLAG_POPULATION_H

#include "base/parallel.h"

typedef struct {
  int values, cases;
  int populations;           // a multiple of MAX_LANES
  const double *value;       // [values]
  const double *likelihoods; // [cases][values], with none far above 1
  const double *shares;      // [values][populations]
} population_plan;

// For each population, sums over the cases: of the log-likelihood, and of the
// mean and the variance of the case's coefficient given its data.
enum {
  POPULATION_LIKELIHOOD,
  POPULATION_MEANS,
  POPULATION_VARIANCES,
  POPULATION_FIELDS
};

// Both write sums[POPULATION_FIELDS][populations].
void sum_over_cases(const runner *run, const population_plan *plan,
                    double *sums);
DECLARE_KERNEL(void, add_cases, const population_plan *plan, int from, int to,
               double *sums);

#endif
