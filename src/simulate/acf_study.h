// How often each test of the ACF and PACF rejects, on simulated series.
#ifndef SHORTLAG_ACF_STUDY_H
#define SHORTLAG_ACF_STUDY_H

#include "resample/acf_tests.h"
#include "simulate/model.h"

// Adds the rejections to `totals`, which is [ACF_TESTS][2 * lags]. The plan's
// patterns are complete, and the source is what is simulated.
void run_acf_study(const runner *run, const acf_plan *plan, const model *m,
                   uint64_t seed, int64_t replicates, double *totals);

#endif
