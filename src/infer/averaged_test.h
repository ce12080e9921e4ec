// Tests of contrasts under a prior of models for the errors; see averaging.h.
// A contrast's posterior is a mixture of t distributions. Its estimate is the
// mean, its limits are quantiles, and its p-value is twice the smaller tail at
// zero. Such a test holds its level on average over the prior.
//
// Most nodes are never fitted. The search fits every process under one pattern
// of spreads, and every pattern under the likeliest process, until the
// likeliest node stays the same. That row and column then predict the weight
// of every other node, and it is fitted only if that is not slight. Seasons
// that are slight by then are dropped too.
#ifndef SHORTLAG_AVERAGED_TEST_H
#define SHORTLAG_AVERAGED_TEST_H

#include "estimate/averaging.h"
#include "infer/contrast_test.h"

typedef struct {
  int series;
  // [series][points] each. They replace those of the model.
  const double *values, *weights, *rounding_sd;
  const double *offsets; // [series][contrasts], added to the estimates
  double level;          // NaN leaves out the limits
  double slight;         // a share of the largest weight
} averaged_plan;

// Each has a row of this shape for every series.
typedef struct {
  double *contrasts; // [contrasts][CONTRAST_FIELDS]
  double *effects;   // [effect_count()], each times its shape's weight
  // The posterior probabilities.
  double *shapes, *seasons, *processes, *patterns;
} averaged_results;

// It belongs on R's thread.
averaged_results test_averaged(const runner *run, const averaging *a,
                               const averaged_plan *plan);

#endif
