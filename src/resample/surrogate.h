// Correlograms of shuffled and of jackknifed copies of a series.
#ifndef SHORTLAG_SURROGATE_H
#define SHORTLAG_SURROGATE_H

#include "base/random.h"
#include "estimate/detrend.h"

// The series under test, and where it came from. Without detrending, the
// source is the series itself.
typedef struct {
  const pattern *series;
  const double *x; // standardised
  const pattern *source;
  const double *source_x; // what is shuffled; standardised
  detrending detrend;
  int offset; // the occasion of the source at which the series starts
  int lags;
  const double *used; // [lags + 1], from acf_single()
} acf_subject;

static inline ptrdiff_t surrogate_vectors(const detrending *how,
                                          const int source_length,
                                          const int lags) {
  return source_length + 6 * (ptrdiff_t)lags + 1 +
         detrend_vectors(how, source_length);
}

// Each kernel writes a column per statistic, `stride` apart, with a row per
// replicate, and takes [surrogate_vectors()] vectors of work space.

// Shuffles the source and detrends it. Either output may be NULL.
// Each has 2 * lags columns, for the ACF and then the PACF.
DECLARE_KERNEL(void, surrogate_block, const acf_subject *s, const block *b,
               double *work, double *correlograms, double *studentized,
               ptrdiff_t stride);

// The studentised statistics of the series itself, [2 * lags], and the standard
// errors of its autocorrelations, [lags].
DECLARE_KERNEL(void, studentized_single, const acf_subject *s, double *work,
               double *statistics, double *se);

// The correlograms with observed value first, first + 1, ... left out, for
// MAX_LANES values.
DECLARE_KERNEL(void, delete_one_jackknife, const acf_subject *s, int first,
               double *work, double *correlograms, ptrdiff_t stride);

#endif
