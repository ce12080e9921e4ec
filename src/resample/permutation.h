// Permutation p-values for several statistics at once.
#ifndef SHORTLAG_PERMUTATION_H
#define SHORTLAG_PERMUTATION_H

#include "base/dispatch.h"

#include <stddef.h>

// Two-sided p-values, and those adjusted by the largest statistic of each
// replicate. A statistic is a distance from the mean, in standard deviations.
// Both come from the replicates and the observed value together, which keeps
// the observed value exchangeable with the others and so the test exact.
//   replicates  `columns` columns of `count` rows, `stride` apart
//   largest     [padded(count)] work space
//   observed, p, adjusted  [columns]
DECLARE_KERNEL(void, permutation_p_values, const double *replicates, int count,
               int columns, ptrdiff_t stride, const double *observed,
               double *largest, double *p, double *adjusted);

#endif
