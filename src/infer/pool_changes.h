// Pooling regression contrasts, such as changes in level, over cases.
//
// The cases share one point of a grid of errors: an autocorrelation and a share
// of noise. Each has its own coefficients, variance, spreads and shape, and
// these are integrated out. The grid is weighted by its prior times the product
// of the cases' restricted likelihoods. The mean of these very cases then has
// Welch's t distribution at each point, and that of the population the t
// distribution of the cases' estimates. Shared shocks widen both.
//
// Everything takes several studies of one design at once. A column is one
// contrast of one study.
#ifndef SHORTLAG_POOL_CHANGES_H
#define SHORTLAG_POOL_CHANGES_H

#include "infer/contrast_test.h"

// What a case says of each contrast at each point of the grid. The doubt is the
// variance of the variance. A contrast of zeros has none of them.
enum { EVIDENCE_ESTIMATE, EVIDENCE_VARIANCE, EVIDENCE_DOUBT, EVIDENCE_FIELDS };

// A study's evidence is its likelihood[grid], then [contrasts][FIELDS][grid].
static inline ptrdiff_t evidence_length(const int grid, const int contrasts) {
  return grid * (1 + (ptrdiff_t)contrasts * EVIDENCE_FIELDS);
}

// Writes evidence[studies][evidence_length()] from values[studies][points].
// Node k must be at point k % grid, and weighs prior[k].
void find_evidence(const runner *run, const contrast_tests *tests, int grid,
                   const double *prior, const double *values, int studies,
                   double *evidence);

typedef struct {
  regression model;       // its times and columns alone, in one shape
  const double *vectors;  // [contrasts][model.terms]
  const double *values;   // [studies][model.points]
  const double *evidence; // [studies][evidence_length()]
  int points;             // those fitted, and then any others
  const int *slot;        // [points]; see shared.h
} pooled_case;

typedef struct {
  int cases, contrasts, studies, grid, slots;
  const pooled_case *each;     // [cases]
  const double *angle, *prior; // [grid]; the angle is the arcsine of rho
} change_plan;

typedef struct {
  int cases, grid, columns;
  double points;                       // of a case, on average
  double *weights;                     // [columns][grid], summing to 1
  double *estimate, *variance, *doubt; // [columns][grid], summed over the cases
  double *estimates, *variances; // [columns][cases], averaged over the grid
  double *covariance;        // [columns]: of the estimates, over pairs of cases
  double *rho, *correlation; // [studies]
} pooled_changes;

pooled_changes pool_changes(const runner *run, const change_plan *plan);

#endif
