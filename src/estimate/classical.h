// The tests of Sween and Campbell (1965), which assume independent errors. Each
// compares the two phases on either side of a change.
#ifndef SHORTLAG_CLASSICAL_H
#define SHORTLAG_CLASSICAL_H

#include "estimate/phases.h"

enum {
  MOOD,
  WALKER_LEV_1,
  WALKER_LEV_2,
  WALKER_LEV_3,
  DOUBLE_EXTRAPOLATION,
  CLASSICAL_TESTS
};

// Residual autocorrelations: lags 1 to 4 about the total line, then about the
// separate lines.
enum { RESIDUAL_LAGS = 4, RESIDUAL_CORRELATIONS = 2 * RESIDUAL_LAGS };

// An estimate over its standard error is a t statistic; Walker and Lev's F is
// its square. NaN where the phases are too short or their lines fit exactly.
enum { CLASSICAL_ESTIMATE, CLASSICAL_SE, CLASSICAL_DF, CLASSICAL_FIELDS };

// The columns that classical_lanes.h writes: the residual autocorrelations,
// then [change][test][field].
static inline int classical_column(const int change, const int test,
                                   const int field) {
  return RESIDUAL_CORRELATIONS +
         (change * CLASSICAL_TESTS + test) * CLASSICAL_FIELDS + field;
}

static inline int classical_columns(const phases *design) {
  return classical_column(design->count - 1, 0, 0);
}

#endif
