// AR(1) and AR(2) models about a mean or a line. Coefficients travel as partial
// autocorrelations, psi1 = phi1 / (1 - phi2) and psi2 = phi2, for which the
// stationary region is a square.
#ifndef SHORTLAG_AR_H
#define SHORTLAG_AR_H

#include "estimate/series.h"

typedef enum { AR_MLE, AR_BURG, AR_YULE_WALKER } ar_method;

// Estimates stop this short of the boundary.
static const double AR_LIMIT = 1 - 1e-6;

// The occasions of a burst, from its first value to its last, but at least two.
typedef struct {
  int first, last;
  int gap_count;
  int *gaps;
} stretch;

// Room for the distinct intervals of the longest series.
enum { LONGEST_AR = 10000, MAX_INTERVALS = 144 };

typedef struct {
  pattern series; // at least 4 values; gaps and bursts only with AR_MLE
  int order;
  bool trend;
  ar_method method;
  // The rest is set by prepare_ar_design().
  int chains; // values that directly follow `order` others
  int stretch_count;
  stretch *stretches;
  // For AR(1) with gaps, the values fall into classes by the time since the one
  // before. Class 0 has the first of each burst.
  int interval_count;
  int *intervals; // [interval_count]
  int *class_of;  // [observed]
} ar_design;

// A new burst, independent of the others, starts every `burst` occasions.
void prepare_ar_design(const runner *run, ar_design *design, int burst);

enum { FIT_PSI1, FIT_PSI2, FIT_ON_LINE, FIT_FIELDS };

// Fits `count` series, at most MAX_LANES, that share the design.
//   values  [count][length], NaN in the gaps
//   work    [2 * length] vectors
//   out     [count][FIT_FIELDS]; FIT_ON_LINE is 1 if a straight line fits
//   exactly
DECLARE_KERNEL(void, ar_fit_series, const ar_design *design,
               const double *values, int count, double *work, double *out);

#endif
