// Cases whose coefficient varies among them. Each case has a likelihood on a
// grid of values, and each candidate population a share of cases at each value:
// a normal with its own centre and spread. The likelihood of a candidate is
//
//   the product over cases of the sum over values of share * likelihood.
#ifndef SHORTLAG_POPULATION_H
#define SHORTLAG_POPULATION_H

#include "base/parallel.h"

// The number of candidates fills whole vectors, and is one short of a Fibonacci
// number, so that their lattice is even. More would cost time in proportion.
enum { POPULATIONS = 376 };

typedef struct {
  int values, cases;
  const double *value;       // [values], evenly spaced within (-1, 1)
  const double *likelihoods; // [cases][values], with none far above 1
  double prior_power; // the spread's prior is the spread to minus this power
} population_plan;

// The likely candidates. Each field is [POPULATIONS] unless stated.
typedef struct {
  double *mean, *variance; // of the coefficient in the candidate
  double *logs;            // the log-likelihood, less the largest
  double *weight;          // times the prior, summing to 1
  // The mean and variance of these cases' own mean coefficient, given the
  // candidate.
  double *sample_mean, *sample_variance;
  double *mixed; // [values]: the shares, averaged under the weights
  double peak;   // the largest log-likelihood
} populations;

populations weigh_populations(const runner *run, const population_plan *plan);

// For each candidate, sums over the cases: of the log-likelihood, and of the
// mean and the variance of the case's coefficient given its data.
enum {
  POPULATION_LIKELIHOOD,
  POPULATION_MEANS,
  POPULATION_VARIANCES,
  POPULATION_FIELDS
};

// Writes sums[POPULATION_FIELDS][POPULATIONS], from
// shares[values][POPULATIONS].
DECLARE_KERNEL(void, add_cases, const population_plan *plan,
               const double *shares, int from, int to, double *sums);

#endif
