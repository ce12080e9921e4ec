#ifndef SHORTLAG_BRIDGE_SERIES_H
#define SHORTLAG_BRIDGE_SERIES_H

#include "bridge/bridge.h"
#include "estimate/detrend.h"

// Reads the pattern of a double vector, and returns it standardised.
static inline double *as_series(const runner *run, SEXP values, pattern *p) {
  const double *raw = as_doubles(values, 1);
  *p = pattern_of(run, raw, length_of(values));
  double *x = new_doubles(run, p->length);
  standardise(p, raw, x);
  return x;
}

// What the `spec` says was fitted to the series with these `values`, which only
// an autoregression needs. Without the list "fitted", that is nothing.
detrending as_detrending(const runner *run, SEXP spec, SEXP values, int length);

#endif
