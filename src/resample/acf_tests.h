// The tests of the ACF and PACF in Ke and Zhang (2018), and a studentised one.
#ifndef SHORTLAG_ACF_TESTS_H
#define SHORTLAG_ACF_TESTS_H

#include "resample/block_bootstrap.h"
#include "resample/surrogate.h"

enum {
  TEST_ASYMPTOTIC,
  TEST_BARTLETT,
  TEST_SURROGATE,
  TEST_SURROGATE_BCA,
  TEST_VMB,
  TEST_VMB_BCA,
  TEST_STUDENTIZED,
  ACF_TESTS
};

enum { LOWER, UPPER, P_VALUE, P_ADJUSTED, SIGNIFICANT, TEST_FIELDS };

typedef struct {
  pattern series;
  pattern source; // the series before detrending
  detrending detrend;
  int offset;
  int lags;        // at most series.length - 2
  int longest_lag; // at which there can be a pair; at least `lags`
  int bartlett_terms;
  int replicates;
  double alpha;
  bool wanted[ACF_TESTS];   // a BCa test comes with its percentile test
  const double *null_value; // [2 * lags]: the correlogram of detrended noise
} acf_plan;

// Work space and results, for one series at a time.
typedef struct {
  double *estimates; // [2 * lags]
  double *used;      // from lag 0; see acf_single()
  double *results;   // [ACF_TESTS][TEST_FIELDS][2 * lags]; NaN if not made

  double *r; // from lag 0, as far as Bartlett's formula reads
  double *correlograms, *studentized, *jackknife, *observed_studentized;
  block_sums sums;
  scratch work;
} acf_space;

acf_space new_acf_space(const runner *run, const acf_plan *plan);

// Runs the wanted tests on a standardised series. Allocates nothing.
void run_acf_tests(const runner *run, const acf_plan *plan, const double *x,
                   const double *source_x, uint64_t seed,
                   const acf_space *space);

static inline double *acf_result(const acf_plan *plan, const acf_space *space,
                                 const int test, const int field) {
  return space->results +
         (ptrdiff_t)(test * TEST_FIELDS + field) * 2 * plan->lags;
}

#endif
