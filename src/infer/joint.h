// One set of coefficients for the counts of many cases, each with its own
// level:
//
//   log(mean) = level_i + log(exposure) + offset + columns . coefficients,
//
// or the same for the log odds, when the exposure counts trials. The levels are
// conditioned out, so a case may have few points, or no event at all.
//
// Counts are multinomial given their case's total. For proportions, each trial
// with an event is paired with each one without in the same case; which of the
// two points had the event is then logistic in the difference of their columns.
// A case's pairs count once over its trials, as in Mantel and Haenszel's ratio.
#ifndef SHORTLAG_JOINT_H
#define SHORTLAG_JOINT_H

#include "base/parallel.h"

typedef struct {
  int points, terms, cases;
  bool bounded;           // whether they are proportions
  const int *start;       // [cases + 1]: each case's first point
  const double *columns;  // [terms][points]
  const double *values;   // [points]
  const double *exposure; // [points]
  const double *offset;   // [points]
} joint_model;

// The equations are columns' residuals = 0, and their information is
// columns' slopes. Both hold case by case too.
typedef struct {
  double *coefficients; // [terms]
  double *residuals;    // [points], summing to 0 in each case
  double *weights;      // [points]: the residuals' variances, up to a factor
  double *slopes;       // [terms][points]: minus the residuals' derivatives
  bool converged;       // if not, some coefficient is infinite
} joint_fit;

// By Newton's method. It belongs on R's thread.
joint_fit fit_joint(const runner *run, const joint_model *m);

#endif
