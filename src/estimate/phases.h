// An interrupted series: its observed occasions, divided into phases.
#ifndef SHORTLAG_PHASES_H
#define SHORTLAG_PHASES_H

#include "estimate/series.h"

enum { MAX_PHASES = 20 };

typedef struct {
  pattern series;
  int count;
  int start[MAX_PHASES +
            1]; // among the observed points; the last is their number
} phases;

// The level is compared midway between the two points on either side of the
// start of `phase`.
static inline double change_time(const phases *design, const int phase) {
  const int *times = design->series.times + design->start[phase];
  return 0.5 * (times[-1] + times[0]);
}

#endif
