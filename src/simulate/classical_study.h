// The classical tests of an interrupted series, on series without any change.
#ifndef SHORTLAG_CLASSICAL_STUDY_H
#define SHORTLAG_CLASSICAL_STUDY_H

#include "estimate/classical.h"
#include "simulate/model.h"

typedef struct {
  const phases *design;
  const model *errors;
} classical_source;

DECLARE_KERNEL(void, classical_block, const classical_source *source,
               const block *b, double *work, double *columns, ptrdiff_t stride);

// Returns a column of `replicates` values for the absolute t statistic of each
// [change][test], and a last one for the lag-one autocorrelation about the
// total line.
double *simulate_classical(const runner *run, const classical_source *source,
                           uint64_t seed, int replicates);

#endif
