// Autoregressions of rising order, fitted to a series with gaps by Gauss and
// Newton's search. The sum of squares of the scaled innovations is the exact
// likelihood, with the variance maximised.
#ifndef SHORTLAG_AR_ORDERS_H
#define SHORTLAG_AR_ORDERS_H

#include "estimate/prediction.h"

// Writes the least squares[series.order] of each order from 1. The `series` has
// a mean of 0, and keeps all its occasions. It belongs on R's thread.
void fit_ar_orders(const runner *run, prediction_plan series, double *squares);

#endif
