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

// The number of paths, counted back from the end, with the `cuts` if they are
// wanted. Cuts for drawing are ratios, so the counts are then kept small.
static double count_paths(const runner *run, const schedules *space,
                          const bool exact, const double **cuts) {
  int most = 1;
  for (int t = 0; t < space->length; t++) {
    most = space->sessions[t].states > most ? space->sessions[t].states : most;
  }
  double *ways = new_doubles(run, most + 1);
  double *later = new_doubles(run, most + 1);
  later[1] = 1;
  for (int t = space->length - 1; t >= 0; t--) {
    const session *now = space->sessions + t;
    double *cut = cuts ? new_doubles(run, now->states + 1) : NULL;
    for (int state = 1; state <= now->states; state++) {
      const double untreated = later[now->moves[state - 1]];
      const double treated = later[now->moves[state - 1 + now->states]];
      ways[state] = untreated + treated;
      if (cut) {
        cut[state] = cut_between(untreated, treated, exact);
      }
    }
    if (cuts) {
      cuts[t] = cut;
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
  const double **cuts = run->allocate((size_t)space->length, sizeof *cuts);
  const double paths = count_paths(run, space, exact, cuts);
  return (schedule_walk){space, exact ? paths * count_deals(space) : 0, cuts};
}
