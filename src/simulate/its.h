// The whole analysis of an interrupted series, and the simulations that
// calibrate it for a design.
#ifndef SHORTLAG_ITS_H
#define SHORTLAG_ITS_H

#include "simulate/change_test.h"
#include "simulate/model.h"
#include "simulate/study.h"

// A study of series without any change. Its columns are the mean angle (the
// statistic for rho), the residual autocorrelations, and the absolute t
// statistic of each [change][classical test].
typedef struct {
  const segmented *regression;
  const model *errors;
  bool with_angle; // false skips the GLS fits, and the first column
} its_source;

enum {
  NULL_ANGLE,
  NULL_CORRELATIONS,
  NULL_STATISTICS = NULL_CORRELATIONS + RESIDUAL_CORRELATIONS
};

static inline int classical_count(const phases *design) {
  return (design->count - 1) * CLASSICAL_TESTS;
}

DECLARE_KERNEL(void, its_null_block, const its_source *source, const block *b,
               double *work, double *columns, ptrdiff_t stride);

study its_null_study(const its_source *source, uint64_t seed,
                     int64_t replicates);

// What that study showed at each node of the grid.
typedef struct {
  int count;
  const double *scores;    // [count]: the normal scores of the tabled quantiles
  const double *quantiles; // [nodes][1 + classical_count()][count]: the angle,
                           // then each statistic; never falling with the node
                           // for the angle
  const double *mean_r1;   // [nodes], about the separate lines; never falling
} null_tables;

typedef struct {
  segmented regression;
  const change_test *tests; // for each term after the baseline's
  null_tables tables;
  double level;
} its_plan;

// The results for one series, as offsets into a column of doubles.
enum {
  RHO_ESTIMATE,
  RHO_LOWER,
  RHO_UPPER,
  RHO_MATCHED,
  CHANGE_CORRELATION,
  ITS_TERMS
};

// For each term. The baseline's have only the first two, and its level is
// measured from the first value. An exact fit has only the estimates.
enum { TERM_ESTIMATE, TERM_SE, TERM_P, TERM_LOWER, TERM_UPPER, TERM_FIELDS };

// After the terms come the columns of classical.h, and then these two for each
// classical test.
enum { CORRECTED_P, CORRECTED_CRITICAL, CORRECTED_FIELDS };

static inline int classical_offset(const segmented *s) {
  return ITS_TERMS + segment_terms(s) * TERM_FIELDS;
}

static inline int corrected_offset(const segmented *s) {
  return classical_offset(s) + classical_columns(s->design);
}

static inline int its_fields(const segmented *s) {
  return corrected_offset(s) + classical_count(s->design) * CORRECTED_FIELDS;
}

// Fits `count` series, at most MAX_LANES. It leaves the mean angle in
// RHO_ESTIMATE, and the look-ups in the null tables to analyse_its().
//   values  [count][length], NaN in the gaps
//   work    [its_vectors()] vectors
//   out     [count][its_fields()]
DECLARE_KERNEL(void, its_fit_series, const its_plan *plan, const double *values,
               int count, double *work, double *out);

void analyse_its(const runner *run, const its_plan *plan, const double *values,
                 int count, double *out);

#endif
