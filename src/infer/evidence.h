// What one case brings to a pool of contrasts; see pool_changes.h.
#ifndef SHORTLAG_EVIDENCE_H
#define SHORTLAG_EVIDENCE_H

#include "infer/contrast_test.h"
#include "infer/drift.h"

// What a case says of each contrast at each point of the grid. It has an
// estimate, a variance, and the variance of that. A contrast in shapes is the
// plain difference in means, which no onset can bias; its variance includes its
// squared distance from the fits. A contrast of zeros has none of them.
enum {
  EVIDENCE_ESTIMATE,
  EVIDENCE_VARIANCE,
  EVIDENCE_VARIANCE_VARIANCE,
  EVIDENCE_FIELDS
};

// A study's evidence is its likelihood[grid], then [contrasts][FIELDS][grid].
static inline ptrdiff_t evidence_length(const int grid, const int contrasts) {
  return grid * (1 + (ptrdiff_t)contrasts * EVIDENCE_FIELDS);
}

// From values[studies][points], writes evidence[studies][evidence_length()] and
// drift[studies][grid][drift_length()]. Node k must be at point k % grid, and
// weighs prior[k]. The drift is judged in shapes[studies].
void find_evidence(const runner *run, const contrast_tests *tests,
                   const drifting_case *drifting, int grid, const double *prior,
                   const int *shapes, const double *values, int studies,
                   double *evidence, double *drift);

#endif
