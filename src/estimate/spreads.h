// What a batch of series shows of its groups' spreads, before any error model
// is fitted: the least-squares residuals in the best shape, the sd of rounding
// that keeps ties from passing for exact measurements (see regression.h), and
// the centre about which the nodes' spreads are to lie.
#ifndef SHORTLAG_SPREADS_H
#define SHORTLAG_SPREADS_H

#include "estimate/regression.h"

// How the scores of each series were recorded. Each field is [series].
typedef struct {
  double *resolution; // the least distance between two that differ, or 0
  double *span;       // the greatest
  double *still;      // the points of the longest label that never varies
} score_scales;

// From values[series][points] with label[points], counted from 0.
score_scales find_scales(const runner *run, const double *values, int points,
                         int series, const int *label);

typedef struct {
  const regression *model; // its columns, shapes and groups alone
  int series;
  const double *values; // [series][points]
  const int *label;     // [points]; each lies within one group
  const double *df;     // [groups]
  // A group's spread is judged from the changes between pairs of its points.
  int pairs;
  const int *from, *to; // [pairs]
  double lattice;       // the centres are whole multiples of it
  // [series][points]: the resolution at each point; 0 if there are no ties.
  const double *steps;
  // A group is steady if it has ties and scatters less than rounding would make
  // it, or if its sd is below `steady_share` of the widest or of the step. If
  // any is, every sd is raised to that of rounding, and to `floor_share` of the
  // widest.
  double steady_share, floor_share;
} spread_plan;

typedef struct {
  double
      *squares; // [series][shapes]: of the residuals, in the series' own unit
  double *residuals, *rounding_sd; // [series][points]
  double *centres; // [series][groups]: log spreads over the first's
} found_spreads;

// It belongs on R's thread.
found_spreads find_spreads(const runner *run, const spread_plan *plan);

#endif
