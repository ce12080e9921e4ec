// The outcome's coefficients in one series of crosslag.h, without their bias
// and with the null distributions of their t statistics.
//
// The bias is that of series drawn from the estimates, found twice over. The t
// statistics depend on how persistent the variables are, which a short series
// leaves open. So they are simulated at three nodes: the corrected model, and
// the same with every variable made more persistent, and less.
#ifndef SHORTLAG_CROSSLAG_TEST_H
#define SHORTLAG_CROSSLAG_TEST_H

#include "estimate/crosslag.h"

enum { CROSSLAG_NODES = 3 };

typedef struct {
  crosslag_series series;
  int fixed;    // the first columns: an intercept, and any trend
  double reach; // how many standard errors the outer nodes lie out
  uint64_t seed;
} crosslag_plan;

typedef struct {
  crosslag_fit plain;
  double *corrected; // [terms]
  double *mean, *sd; // [CROSSLAG_NODES][terms], of the t statistics
} crosslag_tests;

crosslag_tests test_crosslag(const runner *run, const crosslag_plan *plan);

// One term's least-squares fit, and its t statistic's null moments.
typedef struct {
  double plain, corrected, se;
  double mean[CROSSLAG_NODES], sd[CROSSLAG_NODES];
} crosslag_term;

typedef struct {
  double estimate, lower, upper, p;
} crosslag_interval;

// At each node the t statistic is taken as Student's with these degrees of
// `freedom`, shifted and scaled to its simulated mean and sd. A value is
// rejected only if it is at every node. The estimate is the corrected one, kept
// within the limits.
crosslag_interval invert_crosslag(const crosslag_term *term, double freedom,
                                  double level);

#endif
