#ifndef SHORTLAG_BRIDGE_SERIES_H
#define SHORTLAG_BRIDGE_SERIES_H

#include "bridge/bridge.h"
#include "estimate/series.h"

// Reads the pattern of a double vector, and returns it standardised.
static inline double *as_series(const runner *run, SEXP values, pattern *p) {
  const double *raw = as_doubles(values, 1);
  *p = pattern_of(run, raw, length_of(values));
  double *x = new_doubles(run, p->length);
  standardise(p, raw, x);
  return x;
}

#endif
