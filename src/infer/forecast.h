// Forecasts that allow for not knowing the AR coefficients.
//
// Under each of a set of models, a future value has a t distribution about the
// model's prediction. These are mixed, with weights in proportion to the
// models' restricted likelihoods.
#ifndef SHORTLAG_FORECAST_H
#define SHORTLAG_FORECAST_H

#include "base/parallel.h"

typedef struct {
  int models, steps;
  double df;
  const double *likelihood;  // [models]: logs
  const double *variance;    // [models]: of the innovations
  const double *predictions; // [models][steps]
  const double *variances;   // [models][steps], for unit innovations
  int wanted, levels;
  const int *ahead;            // [wanted]: the steps that need quantiles
  const double *probabilities; // [levels]
} forecast_plan;

typedef struct {
  double *weight;    // [models]
  double *quantiles; // [levels][wanted]
  double *spread;    // [steps]: see mixture_spread()
  double *growth;    // [steps]: of the mean log variance, since the first step
} forecast;

forecast mix_forecasts(const runner *run, const forecast_plan *plan);

#endif
