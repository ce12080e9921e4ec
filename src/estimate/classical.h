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

enum { RESIDUAL_LAGS = 4 };

// An estimate over its standard error is a t statistic; Walker and Lev's F is
// its square. NaN where the phases are too short or their lines fit exactly.
enum { CLASSICAL_ESTIMATE, CLASSICAL_SE, CLASSICAL_DF, CLASSICAL_FIELDS };

static inline int classical_count(const phases *design) {
  return (design->count - 1) * CLASSICAL_TESTS;
}

static inline ptrdiff_t classical_vectors(const phases *design) {
  return (ptrdiff_t)classical_count(design) * CLASSICAL_FIELDS +
         design->series.length;
}

typedef struct {
  double *tests; // [count][changes][CLASSICAL_TESTS][CLASSICAL_FIELDS]
  // [count][RESIDUAL_LAGS]: the residual autocorrelations about the total line,
  // and about the separate lines.
  double *total, *separate;
} classical_results;

//   values  [count][length], NaN in the gaps
//   work    [classical_vectors() + length] vectors
DECLARE_KERNEL(void, classical_series, const phases *design,
               const double *values, int count, double *work,
               const classical_results *out);

#endif
