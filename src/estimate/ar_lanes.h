#ifndef SHORTLAG_AR_LANES_H
#define SHORTLAG_AR_LANES_H

#include "estimate/acf_lanes.h"
#include "estimate/ar_search_lanes.h"
#include "estimate/series_lanes.h"

static void remove_line(const pattern *p, vdouble *x) {
  double middle = 0;
  for (int i = 0; i < p->observed; i++) {
    middle += p->times[i];
  }
  middle /= p->observed;
  centre(p, x);
  double spread = 0;
  vdouble covariance = {0};
  for (int i = 0; i < p->observed; i++) {
    const double time = p->times[i] - middle;
    spread += time * time;
    covariance += time * x[p->times[i]];
  }
  const vdouble slope = covariance / spread;
  for (int i = 0; i < p->observed; i++) {
    x[p->times[i]] -= slope * (p->times[i] - middle);
  }
}

// The form of y - b v, from those of y with itself, y with v, and v with
// itself.
INLINE form less_regressor(const form *yy, const form *yv, const form *vv) {
  const vdouble b = yv->d00 / vv->d00;
  return (form){yy->d00 + b * (b * vv->d00 - 2 * yv->d00),
                yy->d01 + b * (b * vv->d01 - 2 * yv->d01),
                yy->d02 + b * (b * vv->d02 - 2 * yv->d02),
                yy->d11 + b * (b * vv->d11 - 2 * yv->d11),
                yy->d12 + b * (b * vv->d12 - 2 * yv->d12),
                yy->d22 + b * (b * vv->d22 - 2 * yv->d22)};
}

// Without gaps the constant and time are orthogonal. With them this is only
// where a search starts.
INLINE form least_squares_residuals(const ar_statistics *s) {
  const form *f = s->forms;
  const form centred = less_regressor(f + YY, f + Y_ONE, f + ONES);
  return s->design->trend ? less_regressor(&centred, f + Y_TIME, f + TIMES)
                          : centred;
}

INLINE ar_point burg(const ar_statistics *s) {
  const form f = least_squares_residuals(s);
  const vdouble first = vclamp(2 * f.d01 / (f.d00 + f.d11), AR_LIMIT);
  const vdouble shared = first * (first * f.d11 - f.d01 - f.d12);
  const vdouble energy = f.d00 + f.d22 + 2 * shared;
  const vdouble second = vclamp(2 * (f.d02 + shared) / energy, AR_LIMIT);
  return (ar_point){.x = {first, zero_unless(energy > 1e-11 * f.d00, second)}};
}

INLINE ar_point yule_walker(const ar_statistics *s) {
  const form f = least_squares_residuals(s);
  const vdouble r[] = {f.d01 / f.d00, f.d02 / f.d00};
  vdouble ar[2];
  ar_point fit = {0};
  partial_autocorrelations(r, 2, ar, fit.x);
  return fit;
}

// Gaps can give the likelihood a second peak, if they leave few pairs, or for
// AR(2) few triples.
INLINE bool may_have_two_peaks(const ar_design *design) {
  return 3 * design->chains < design->series.observed;
}

// Where the search starts: Burg's estimate, which the zeros in gaps would pull
// towards zero, or with them the same ratio over the consecutive pairs alone.
INLINE ar_point first_guess(const ar_statistics *s) {
  const ar_design *design = s->design;
  for (int c = 1; c < design->interval_count && !design->trend; c++) {
    if (design->intervals[c] == 1) {
      const interval_sums *sums = s->intervals[c] + YY;
      return (ar_point){
          .x = {vclamp(sums->mixed / (sums->own + sums->earlier + 1e-300),
                       0.95)}};
    }
  }
  return design->interval_count > 0 && !design->trend ? (ar_point){0} : burg(s);
}

// A `thorough` search also starts from a grid, as does any that may meet two
// peaks.
static ar_point maximise_likelihood(const ar_statistics *s,
                                    const bool restricted,
                                    const bool thorough) {
  const ar_design *design = s->design;
  const segment first_order = fixing(1, splat(0));
  const ar_search search = {s, restricted,
                            design->order == 1 ? &first_order : NULL};
  const ar_point start = first_guess(s);
  ar_point best = minimise_deviance(&search, start.x[0], start.x[1]);
  if (!thorough && !may_have_two_peaks(design)) {
    return best;
  }
  static const double grid[][2] = {{-0.8, 0.4}, {0.8, 0.4},    {-0.5, -0.7},
                                   {0.5, -0.7}, {-0.99, 0.9},  {0.99, 0.9},
                                   {0.1, 0},    {-0.99, -0.9}, {0.99, -0.9}};
  const int starts = !thorough ? 2 * design->order : design->order == 1 ? 7 : 9;
  for (int k = 0; k < starts; k++) {
    const ar_point other =
        minimise_deviance(&search, splat(grid[k][0]), splat(grid[k][1]));
    // The margin stops rounding from choosing between two equal peaks.
    const vmask better = other.deviance < best.deviance - 1e-8;
    best = (ar_point){{choose(better, other.x[0], best.x[0]),
                       choose(better, other.x[1], best.x[1])},
                      choose(better, other.deviance, best.deviance)};
  }
  return best;
}

// psi2 is zero for AR(1).
static ar_point fit_ar(const ar_statistics *s, const bool thorough) {
  const ar_method method = s->design->method;
  ar_point fit = method == AR_BURG ? burg(s)
                 : method == AR_YULE_WALKER
                     ? yule_walker(s)
                     : maximise_likelihood(s, false, thorough);
  if (s->design->order == 1) {
    fit.x[1] = splat(0);
  }
  return fit;
}

void KERNEL(ar_fit_series)(const ar_design *design, const double *values,
                           const int count, double *work, double *out) {
  const int n = design->series.length;
  vdouble *y = (vdouble *)work;
  for (int first = 0; first < count; first += LANES) {
    vdouble rounding;
    load_series(&design->series, values + (ptrdiff_t)first * n, count - first,
                (double *)(y + n), y, &rounding);
    // Removing a trend beforehand keeps it from swamping the sums.
    if (design->trend) {
      remove_line(&design->series, y);
    }
    ar_statistics s;
    summarise_series(design, y, &s);
    const ar_point fit = fit_ar(&s, true);
    remove_line(&design->series, y);
    const vdouble on_line = indicator(dot(y, y, n) <= rounding);
    for (int lane = 0; lane < LANES && first + lane < count; lane++) {
      double *fields = out + (ptrdiff_t)(first + lane) * FIT_FIELDS;
      fields[FIT_PSI1] = fit.x[0][lane];
      fields[FIT_PSI2] = fit.x[1][lane];
      fields[FIT_ON_LINE] = on_line[lane];
    }
  }
}

#endif
