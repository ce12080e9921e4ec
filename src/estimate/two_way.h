// The two-way fit that joins several cases' series into one. On the scale of
// its link, a point's mean is its case's level plus an effect of its time that
// is common to the cases. Levels and common effects are updated in turn.
#ifndef SHORTLAG_TWO_WAY_H
#define SHORTLAG_TWO_WAY_H

#include "base/parallel.h"

typedef enum { LINK_IDENTITY, LINK_LOG, LINK_LOGIT } link_function;

typedef struct {
  int points, cases, times;
  link_function link;
  const int *of_case, *of_time; // [points]
  const double *values;         // [points]
  const double *exposure;       // [points]; for the logit, the trials
} two_way_model;

// Under the log link these are factors, so that they can be zero. Log odds stop
// at 30 either way.
typedef struct {
  double *level;  // [cases]
  double *common; // [times]
} two_way_fit;

// It belongs on R's thread.
two_way_fit fit_two_way(const runner *run, const two_way_model *m);

#endif
