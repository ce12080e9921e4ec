// Sween and Campbell's correction of the classical tests: take their null
// distribution under the AR(1) coefficient whose mean lag-one autocorrelation,
// about the separate lines, is the observed one.
#ifndef SHORTLAG_CLASSICAL_NULL_H
#define SHORTLAG_CLASSICAL_NULL_H

#include "estimate/regression.h"
#include "simulate/classical_study.h"

// Adds the block's autocorrelations to sums[node]. Every node of `errors`,
// whose points are the design's, sees the same innovations.
DECLARE_KERNEL(void, add_correlations, const phases *design,
               const regression *errors, const block *b, double *work,
               double *sums);

// Writes the mean of `replicates` autocorrelations at each node.
void mean_correlations(const runner *run, const phases *design,
                       const regression *errors, uint64_t seed, int replicates,
                       double *means);

// Quantiles of the absolute t statistics, at `count` normal scores.
typedef struct {
  int count, tests, nodes;
  const double *scores;  // [count], increasing
  double *quantiles;     // [nodes][tests][count]
  const double *mean_r1; // [nodes], never falling
} classical_tables;

// Fills in the quantiles of one node.
void tabulate_classical(const runner *run, const classical_source *source,
                        uint64_t seed, int replicates,
                        const classical_tables *tables);

enum { CORRECTED_P, CORRECTED_CRITICAL, CORRECTED_FIELDS };

// Corrects the statistics t[tests] of a series whose autocorrelation is r1.
//   work  [count]
//   out   [tests][CORRECTED_FIELDS]
void correct_classical(const classical_tables *tables, double level, double r1,
                       const double *t, double *work, double *out);

#endif
