#include "resample/schedules.h"

#include <math.h>

// A move that is the only one must not depend on the path's number.
static double cut_between(const double untreated, const double treated,
                          const bool exact) {
  if (treated == 0) {
    return INFINITY;
  }
  return exact ? untreated : untreated / (untreated + treated);
}

// The number of paths, counted back from the end, with any `junctions` that are
// wanted. Cuts for drawing are ratios, so the counts are then kept small.
static double count_paths(const runner *run, const schedules *space,
                          const bool exact, const junction **junctions) {
  int most = 1;
  for (int t = 0; t < space->length; t++) {
    most = space->sessions[t].states > most ? space->sessions[t].states : most;
  }
  double *ways = new_doubles(run, most + 1);
  double *later = new_doubles(run, most + 1);
  later[1] = 1;
  for (int t = space->length - 1; t >= 0; t--) {
    const session *now = space->sessions + t;
    junction *own =
        junctions ? run->allocate((size_t)now->states + 1, sizeof *own) : NULL;
    for (int state = 1; state <= now->states; state++) {
      const int untreated = now->moves[state - 1];
      const int treated = now->moves[state - 1 + now->states];
      ways[state] = later[untreated] + later[treated];
      if (own) {
        own[state] =
            (junction){cut_between(later[untreated], later[treated], exact),
                       (uint64_t)treated << 32 | (uint64_t)untreated};
      }
    }
    if (own) {
      own[0] = own[1]; // where a damaged path would stray
      junctions[t] = own;
    }
    if (!exact && (t == 0 || now[-1].ends_case)) {
      const double scale = fmax(ways[1], 1);
      for (int state = 1; state <= now->states; state++) {
        ways[state] /= scale;
      }
    }
    double *swap = later;
    later = ways;
    ways = swap;
  }
  return later[1];
}

static double count_deals(const schedules *space) {
  double deals = 1;
  int dealt = 0;
  for (int j = 0; j < space->starts; j++) {
    for (int copy = 1; copy <= space->copies[j]; copy++) {
      deals = deals * ++dealt / copy;
    }
  }
  return deals;
}

double count_schedules(const runner *run, const schedules *space) {
  return count_deals(space) * count_paths(run, space, true, NULL);
}

schedule_walk plan_walk(const runner *run, const schedules *space,
                        const bool exact) {
  const junction **junctions =
      run->allocate((size_t)space->length, sizeof(junction *));
  const double paths = count_paths(run, space, exact, junctions);
  return (schedule_walk){space, exact ? paths * count_deals(space) : 0,
                         junctions};
}
