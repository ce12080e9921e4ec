// The terms of a series' mean, allowing for not knowing its AR coefficients.
//
// Under each model of a grid, a term has a t distribution about its estimate by
// generalised least squares. These are mixed, with weights in proportion to the
// restricted likelihood and to a prior, which for each angle arcsin(psi) is a
// power of its cosine.
#ifndef SHORTLAG_AR_MEAN_H
#define SHORTLAG_AR_MEAN_H

#include "infer/ar_profile.h"

typedef struct {
  surface_plan models; // with one occasion kept
  double prior_power, level;
  int lags; // fewer than the occasions
} mean_plan;

typedef struct {
  double *estimate, *lower, *upper, *p; // [terms]
  double evidence; // the log of the likelihood's mean under the prior
  // Of the innovations under the mean model, as acf_single() gives them.
  double *acf, *used;
} averaged_mean;

averaged_mean average_mean(const runner *run, const mean_plan *plan);

#endif
