// What covariances between cases add to the variance of a weighted sum of all
// their errors (Beck and Katz, 1995):
//
//   sum over i != j of  mean(e_i e_j) * sum(w_i w_j),
//
// where the mean and the sum run over the slots that the two cases share.
#ifndef SHORTLAG_COVARIANCE_H
#define SHORTLAG_COVARIANCE_H

#include "base/parallel.h"

typedef struct {
  int points, cases, slots, sums;
  const int *of_case, *of_slot; // [points], in the order of the cases
  const double *shocks;         // [points]: e
  const double *weights;        // [sums][points]: w
} panel_shocks;

// Adds to variances[sums].
void add_covariances(const runner *run, const panel_shocks *panel,
                     double *variances);

#endif
