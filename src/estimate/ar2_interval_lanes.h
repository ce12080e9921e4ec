#ifndef SHORTLAG_AR2_INTERVAL_LANES_H
#define SHORTLAG_AR2_INTERVAL_LANES_H

#include "base/interpolate.h"
#include "estimate/ar2_interval.h"
#include "estimate/ar_lanes.h"

// The best model in which coefficient `fixed` equals `value`: its psi, and how
// far its restricted deviance lies above that of the overall `best`.
static ar_point profile_at(const ar_statistics *s, const ar_point *best,
                           const int fixed, const vdouble value) {
  const segment along = fixing(fixed, value);
  const int other = 1 - fixed;
  const vdouble start =
      (coefficient(best->x, other) - along.middle[other]) / along.reach[other];
  const ar_point found = minimise_deviance(&(ar_search){s, true, &along},
                                           vclamp(start, 0.95), splat(0));
  const vdouble phi1 = along.middle[0] + found.x[0] * along.reach[0];
  const vdouble phi2 = along.middle[1] + found.x[0] * along.reach[1];
  return (ar_point){{phi1 / (1 - phi2), phi2},
                    vmax(found.deviance - best->deviance, splat(0))};
}

static double cutoff_at(const cutoff_table *table, const int fixed,
                        const double psi1, const double psi2) {
  const place row = locate(table->psi, table->nodes, 1, psi1);
  const place column = locate(table->psi, table->nodes, 1, psi2);
  const ptrdiff_t stride = 2 * (ptrdiff_t)table->nodes;
  const double *near = table->cutoffs + row.index * stride + fixed;
  const double sides[] = {value_at(near, 2, column),
                          value_at(near + stride, 2, column)};
  return value_at(sides, 1, (place){0, row.share});
}

typedef struct {
  ar_point best;
  const ar_statistics *statistics;
  const cutoff_table *table;
  int fixed;
} profile;

// Tries MAX_LANES values from `inside` on, `step` apart. Returns how many steps
// away the furthest accepted one is, and notes any unit root among them.
static int furthest_accepted(const profile *p, const double inside,
                             const double step, double *at_root) {
  int furthest = 0;
  for (int first = 1; first <= MAX_LANES; first += LANES) {
    const ar_point point = profile_at(p->statistics, &p->best, p->fixed,
                                      inside + step * (first + lane_numbers()));
    for (int lane = 0; lane < LANES; lane++) {
      const double psi1 = point.x[0][lane];
      const double psi2 = point.x[1][lane];
      if (point.deviance[lane] <= cutoff_at(p->table, p->fixed, psi1, psi2)) {
        furthest = first + lane;
        *at_root = fmax(*at_root, fmax(fabs(psi1), fabs(psi2)) > 0.999);
      }
    }
  }
  return furthest;
}

// Narrows the way from the estimate to the `edge` of the region, eightfold in
// each round.
static double profile_limit(const profile *p, double inside, const double edge,
                            double *at_root) {
  double step = edge * RESTRICTED_LIMIT - inside;
  for (int round = 0; round < 6; round++) {
    step /= MAX_LANES;
    const int accepted = furthest_accepted(p, inside, step, at_root);
    if (round == 0 && accepted == MAX_LANES) {
      return edge;
    }
    inside += accepted * step;
  }
  return inside + step / 2;
}

void KERNEL(ar2_interval_series)(const ar_design *design,
                                 const cutoff_table *table,
                                 const double *values, double *work,
                                 double *out) {
  vdouble *y = (vdouble *)work;
  vdouble rounding;
  load_series(&design->series, values, 1, (double *)(y + design->series.length),
              y, &rounding);
  if (design->trend) {
    remove_line(&design->series, y);
  }
  ar_statistics s;
  summarise_series(design, y, &s);
  profile p = {maximise_likelihood(&s, true, true), &s, table, 0};
  for (; p.fixed < 2; p.fixed++, out += AR2_FIELDS) {
    const double estimate = coefficient(p.best.x, p.fixed)[0];
    const double edge = 2 - p.fixed;
    out[AR2_AT_ROOT] = fmax(fabs(p.best.x[0][0]), fabs(p.best.x[1][0])) > 0.999;
    out[AR2_ESTIMATE] = estimate;
    // As for AR(1), an interval at the edge keeps the values just inside it.
    const double near_edge = edge - 0.25 / design->series.observed;
    out[AR2_LOWER] =
        fmin(profile_limit(&p, estimate, -edge, out + AR2_AT_ROOT), near_edge);
    out[AR2_UPPER] =
        fmax(profile_limit(&p, estimate, edge, out + AR2_AT_ROOT), -near_edge);
  }
}

#endif
