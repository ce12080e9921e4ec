// The randomisation test of a difference in means, and its interval.
//
// Take a constant effect off the treated values, so that the observed
// difference becomes u. Another schedule's is then c + u * overlap, where c is
// its difference at u = 0 and |overlap| <= 1. It is as extreme as the observed
// one until u reaches a root of that line, so each limit of the interval is an
// order statistic of those roots.
#ifndef SHORTLAG_RANDOMISATION_H
#define SHORTLAG_RANDOMISATION_H

#include "resample/schedules.h"

typedef struct {
  double observed;  // the values of each case span at most 1
  double tolerance; // differences this close are tied
  double alpha;
  bool two_sided; // or else against a greater difference
  int64_t draws;  // 0 to take every schedule once
  uint64_t seed;
} randomisation_plan;

// The differences from -1 to 1 are tallied in so many equal cells.
enum { DIFFERENCE_CELLS = 4097 };
enum { CELL_COUNT, CELL_EXTREME, CELL_SUM, CELL_FIELDS };

// Drawn schedules are counted with the observed one.
typedef struct {
  double defined;        // schedules that have a difference
  double extreme;        // those of them as extreme as the observed one
  double always_extreme; // those as extreme whatever the values
  double lower, upper;
  double *cells; // [DIFFERENCE_CELLS][CELL_FIELDS]
} randomisation;

randomisation test_randomisation(const runner *run, const schedules *space,
                                 const randomisation_plan *plan);

#endif
