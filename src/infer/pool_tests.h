// The tests and intervals of pooled changes; see pool_changes.h.
#ifndef SHORTLAG_POOL_TESTS_H
#define SHORTLAG_POOL_TESTS_H

#include "infer/pool_changes.h"

enum { SCOPE_POPULATION, SCOPE_SAMPLE, SCOPES };

// The spread is the sd of the true values between cases.
enum {
  POOLED_ESTIMATE,
  POOLED_LOWER,
  POOLED_UPPER,
  POOLED_P,
  POOLED_SPREAD,
  POOLED_CASES,
  POOLED_SPREAD_LOWER,
  POOLED_SPREAD_UPPER,
  POOLED_SE,
  POOLED_FIELDS
};

// Writes rows[SCOPES][columns][POOLED_FIELDS], with the p-values of the means
// null[SCOPES][columns]. A `level` of NaN leaves out the limits, and a column
// with fewer than two cases is all NaN. If nested[column], the population
// rejects no value that the sample accepts. It belongs on R's thread.
void test_pooled(const runner *run, const pooled_changes *pooled, double level,
                 const double *nested, const double *null, double *rows);

#endif
