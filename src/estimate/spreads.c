#include "estimate/spreads.h"

#include "base/least_squares.h"
#include "base/weights.h"

#include <R_ext/Utils.h>
#include <math.h>
#include <string.h>

// Differences below this share of the span are rounding.
static const double ROUNDING = 1e-9;

static double longest_still(const double *y, const int points, const int *label,
                            const double rounding) {
  double longest = 0;
  for (int own = 0, count = 1; count > 0; own++) {
    double low = INFINITY;
    double high = -INFINITY;
    count = 0;
    for (int i = 0; i < points; i++) {
      if (label[i] == own) {
        low = fmin(low, y[i]);
        high = fmax(high, y[i]);
        count++;
      }
    }
    longest = high - low <= rounding ? fmax(longest, count) : longest;
  }
  return longest;
}

// Sorts `x`, and lowers the `resolution` to the least distance between its
// values. Returns whether any of them tie.
static bool refine_resolution(double *x, const int count, const double rounding,
                              double *resolution) {
  bool tied = false;
  R_rsort(x, count);
  for (int i = 1; i < count; i++) {
    if (x[i] - x[i - 1] > rounding) {
      *resolution = fmin(*resolution, x[i] - x[i - 1]);
    } else {
      tied = true;
    }
  }
  return tied;
}

score_scales find_scales(const runner *run, const double *values,
                         const int points, const int series, const int *label) {
  const score_scales out = {new_doubles(run, series), new_doubles(run, series),
                            new_doubles(run, series)};
  double *sorted = new_doubles(run, points);
  for (int k = 0; k < series; k++, values += points) {
    memcpy(sorted, values, (size_t)points * sizeof *sorted);
    R_rsort(sorted, points);
    out.resolution[k] = out.span[k] = sorted[points - 1] - sorted[0];
    const double rounding = ROUNDING * out.span[k];
    if (!refine_resolution(sorted, points, rounding, out.resolution + k)) {
      // The values of a steep line lie far apart, however finely they were
      // recorded. Its steps do not.
      for (int i = 1; i < points; i++) {
        sorted[i - 1] = values[i] - values[i - 1];
      }
      refine_resolution(sorted, points - 1, rounding, out.resolution + k);
    }
    out.still[k] = longest_still(values, points, label, rounding);
  }
  return out;
}

static double largest_size(const double *x, const int count) {
  double size = 1e-300;
  for (int i = 0; i < count; i++) {
    size = fmax(size, fabs(x[i]));
  }
  return size;
}

// Rounding never decides between shapes that fit alike: the first is kept.
static void fit_shapes(const runner *run, const spread_plan *plan,
                       const found_spreads *out) {
  const regression *r = plan->model;
  const ptrdiff_t points = r->points;
  const size_t bytes = (size_t)points * sizeof(double);
  const least_squares fit =
      new_least_squares(run, r->points, r->terms, plan->series);
  for (ptrdiff_t at = 0; at < points * plan->series; at++) {
    fit.values[at] = plan->values[at] - plan->values[at - at % points];
  }
  double *least = new_doubles(run, plan->series);
  for (int shape = 0; shape < r->shapes; shape++) {
    for (ptrdiff_t term = 0; term < r->terms; term++) {
      memcpy(fit.columns + term * points,
             r->columns + column_of(r, shape, term) * points, bytes);
    }
    solve_least_squares(&fit, LM_TOLERANCE);
    for (ptrdiff_t k = 0; k < plan->series; k++) {
      const double unit = largest_size(fit.values + k * points, r->points);
      double squares = 1e-16;
      for (ptrdiff_t i = k * points; i < (k + 1) * points; i++) {
        squares += pow(fit.residuals[i] / unit, 2);
      }
      out->squares[k * r->shapes + shape] = squares;
      if (shape == 0 || squares < least[k] * (1 - ROUNDING)) {
        least[k] = squares;
        memcpy(out->residuals + k * points, fit.residuals + k * points, bytes);
      }
    }
  }
}

// Sums over one group or label, in a unit that cannot overflow.
typedef struct {
  double count, mean;
  double plain, plain_df, fitted, rounding, scatter;
  bool tied;
} group_sums;

static void sum_groups(const spread_plan *plan, const ptrdiff_t first,
                       const double *residuals, const double unit,
                       group_sums *labels, group_sums *groups) {
  const regression *r = plan->model;
  const double *y = plan->values + first;
  for (int i = 0; i < r->points; i++) {
    group_sums *label = labels + plan->label[i];
    group_sums *group = groups + r->group[i];
    // Welford's update of the squares about the label's mean.
    const double apart = (y[i] - y[0]) / unit - label->mean;
    group->plain += apart * apart * label->count / (label->count + 1);
    group->plain_df += label->count > 0;
    label->mean += apart / ++label->count;
    group->count++;
    group->fitted += pow(residuals[i] / unit, 2);
    group->rounding += pow(plan->steps[first + i] / unit, 2) / 12;
    for (int j = 0; j < i && !group->tied; j++) {
      group->tied = r->group[j] == r->group[i] && y[j] == y[i];
    }
  }
}

// `sums` holds [points + groups].
static void find_blur(const spread_plan *plan, const ptrdiff_t first,
                      const double *residuals, group_sums *sums,
                      double *rounding_sd) {
  const regression *r = plan->model;
  const double *steps = plan->steps + first;
  const double unit =
      fmax(largest(steps, r->points), largest_size(residuals, r->points));
  memset(sums, 0, (size_t)(r->points + r->groups) * sizeof *sums);
  sum_groups(plan, first, residuals, unit, sums + r->groups, sums);
  double widest = 0;
  for (int k = 0; k < r->groups; k++) {
    group_sums *g = sums + k;
    g->scatter = fmin(g->plain / g->plain_df, g->fitted / plan->df[k]);
    g->rounding /= g->count;
    widest = fmax(widest, g->scatter);
  }
  bool steady = false;
  for (const group_sums *g = sums; g < sums + r->groups; g++) {
    const double near_tie =
        pow(plan->steady_share, 2) * fmax(widest, 12 * g->rounding);
    // One of many shapes often passes through two or three distinct values.
    const bool by_chance = r->shapes > 1 && !g->tied && widest >= near_tie;
    steady |= (by_chance ? g->plain / g->plain_df : g->scatter) <
              fmax(g->tied * g->rounding, near_tie);
  }
  for (int i = 0; steady && i < r->points; i++) {
    const group_sums *g = sums + r->group[i];
    const double least = fmax(g->rounding, pow(plan->floor_share, 2) * widest);
    rounding_sd[i] =
        steps[i] * sqrt(fmax(least - g->scatter, 0) / g->rounding / 12);
  }
}

// The centres lie on a coarse lattice, so that many series share their nodes.
// `counts` is [groups].
static void find_centres(const spread_plan *plan, const double *residuals,
                         const double *rounding_sd, const double *counts,
                         double *centres) {
  const regression *r = plan->model;
  const double unit =
      fmax(largest_size(residuals, r->points), largest(rounding_sd, r->points));
  double total = 0;
  for (int k = 0; k < plan->pairs; k++) {
    const int from = plan->from[k];
    const int to = plan->to[k];
    const double square = pow((residuals[to] - residuals[from]) / unit, 2) +
                          pow(rounding_sd[from] / unit, 2) +
                          pow(rounding_sd[to] / unit, 2);
    centres[r->group[from]] += square;
    total += square;
  }
  const double least = fmax(1e-8 * total, 1e-300);
  const double first = fmax(centres[0] / counts[0], least);
  for (int k = 0; k < r->groups; k++) {
    const double logs = log(fmax(centres[k] / counts[k], least) / first) / 2;
    centres[k] = 0 + plan->lattice * trunc(logs / plan->lattice);
  }
}

found_spreads find_spreads(const runner *run, const spread_plan *plan) {
  const regression *r = plan->model;
  const ptrdiff_t series = plan->series;
  const found_spreads out = {new_doubles(run, series * r->shapes),
                             new_doubles(run, series * r->points),
                             new_doubles(run, series * r->points),
                             new_doubles(run, series * r->groups)};
  fit_shapes(run, plan, &out);
  group_sums *sums =
      run->allocate((size_t)r->points + (size_t)r->groups, sizeof *sums);
  double *counts = new_doubles(run, r->groups);
  for (int k = 0; k < plan->pairs; k++) {
    counts[r->group[plan->from[k]]]++;
  }
  for (ptrdiff_t k = 0; k < series; k++) {
    const ptrdiff_t first = k * r->points;
    if (plan->steps[first] > 0) {
      find_blur(plan, first, out.residuals + first, sums,
                out.rounding_sd + first);
    }
    if (r->groups > 1) {
      find_centres(plan, out.residuals + first, out.rounding_sd + first, counts,
                   out.centres + k * r->groups);
    }
  }
  return out;
}
