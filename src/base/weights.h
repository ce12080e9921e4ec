// Sums and quantiles under weights.
#ifndef SHORTLAG_WEIGHTS_H
#define SHORTLAG_WEIGHTS_H

#include "base/parallel.h"

double largest(const double *x, ptrdiff_t count);
double weighted_total(const double *weights, const double *x, ptrdiff_t count);

// Scales the weights to sum to 1.
void normalise(double *weights, ptrdiff_t count);

// Turns logs, in place, into weights that sum to 1.
void weigh_logs(double *logs, ptrdiff_t count);

// Each of at least two values stands at the middle of its weight, and the
// quantiles[wanted] at p[wanted] are interpolated. The weights sum to 1.
void weighted_quantiles(const runner *run, const double *x,
                        const double *weights, int count, const double *p,
                        int wanted, double *quantiles);

#endif
