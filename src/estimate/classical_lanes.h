#ifndef SHORTLAG_CLASSICAL_LANES_H
#define SHORTLAG_CLASSICAL_LANES_H

#include "estimate/classical.h"
#include "estimate/series_lanes.h"

// Standardised series have unit scale, so a sum of squares below this is the
// rounding error of an exact fit.
static const double EXACT_FIT = 1e-24;

typedef struct {
  double count, middle, spread; // of the times
  vdouble mean, slope, squares; // the last, of the residuals
} phase_line;

// Fits observed points `from` to `to` - 1, and writes their residuals.
static phase_line fit_line(const int *times, const int from, const int to,
                           const vdouble *y, vdouble *residuals) {
  phase_line fit = {.count = to - from};
  for (int i = from; i < to; i++) {
    fit.middle += times[i];
    fit.mean += y[i];
  }
  fit.middle /= fit.count;
  fit.mean /= fit.count;
  for (int i = from; i < to; i++) {
    const double time = times[i] - fit.middle;
    fit.spread += time * time;
    fit.slope += time * (y[i] - fit.mean);
  }
  fit.slope *= fit.spread > 0 ? 1 / fit.spread : 0;
  for (int i = from; i < to; i++) {
    residuals[i] = y[i] - fit.mean - fit.slope * (times[i] - fit.middle);
    fit.squares += residuals[i] * residuals[i];
  }
  return fit;
}

INLINE vdouble line_value(const phase_line *fit, const double time) {
  return fit->mean + fit->slope * (time - fit->middle);
}

// The variance of line_value(), in units of the error variance.
INLINE double leverage(const phase_line *fit, const double time) {
  return 1 / fit->count +
         (time - fit->middle) * (time - fit->middle) / fit->spread;
}

// Pearson's correlation of the residuals that lie `lag` occasions apart.
static vdouble residual_correlation(const pattern *p, const vdouble *residuals,
                                    const int lag) {
  pair_sums sums = {0};
  for (int head = 0, tail = 1; tail < p->observed; tail++) {
    while (p->times[tail] - p->times[head] > lag) {
      head++;
    }
    if (p->times[tail] - p->times[head] == lag) {
      sums.count += 1;
      sums.head += residuals[head];
      sums.tail += residuals[tail];
      sums.head_squares += residuals[head] * residuals[head];
      sums.tail_squares += residuals[tail] * residuals[tail];
      sums.products += residuals[head] * residuals[tail];
    }
  }
  return nan_unless((sums.count > 2) & (sums.head_squares > EXACT_FIT),
                    pearson(&sums));
}

INLINE void store_test(vdouble *out, const int change, const int test,
                       const bool applies, const vdouble estimate,
                       const double variance, const vdouble squares,
                       const double df) {
  vdouble *fields = out + classical_column(change, test, 0);
  const bool defined = applies && df > 0;
  fields[CLASSICAL_ESTIMATE] = defined ? estimate : splat(NAN);
  fields[CLASSICAL_SE] =
      defined
          ? vsqrt(nan_unless(squares > EXACT_FIT, squares) * (variance / df))
          : splat(NAN);
  fields[CLASSICAL_DF] = splat(defined ? df : NAN);
}

static void compare_lines(const phases *design, const int change,
                          const phase_line *a, const phase_line *b,
                          const vdouble *y, vdouble *out) {
  const int first = design->start[change + 1];
  const double next = design->series.times[first];
  store_test(out, change, MOOD, true, y[first] - line_value(a, next),
             1 + leverage(a, next), a->squares, a->count - 2);

  const bool lines = a->count > 1 && b->count > 1;
  const double points = a->count + b->count;
  const vdouble separate = a->squares + b->squares;
  const vdouble turn = b->slope - a->slope;
  const double turn_variance = 1 / a->spread + 1 / b->spread;
  store_test(out, change, WALKER_LEV_1, lines, turn, turn_variance, separate,
             points - 4);

  const double spread = a->spread + b->spread;
  const double apart = b->middle - a->middle;
  const vdouble slope = (a->spread * a->slope + b->spread * b->slope) / spread;
  const vdouble common = separate + turn * turn / turn_variance;
  store_test(out, change, WALKER_LEV_2, lines, slope, 1 / spread, common,
             points - 3);
  store_test(
      out, change, WALKER_LEV_3, lines, b->mean - a->mean - slope * apart,
      1 / a->count + 1 / b->count + apart * apart / spread, common, points - 3);

  const double time = change_time(design, change + 1);
  store_test(out, change, DOUBLE_EXTRAPOLATION, lines,
             line_value(b, time) - line_value(a, time),
             leverage(a, time) + leverage(b, time), separate, points - 4);
}

// y and residuals hold the observed points only; out is [classical_columns()].
static void classical_statistics(const phases *design, const vdouble *y,
                                 vdouble *residuals, vdouble *out) {
  const pattern *p = &design->series;
  fit_line(p->times, 0, p->observed, y, residuals);
  for (int lag = 1; lag <= RESIDUAL_LAGS; lag++) {
    out[lag - 1] = residual_correlation(p, residuals, lag);
  }
  phase_line before = fit_line(p->times, 0, design->start[1], y, residuals);
  for (int change = 0; change < design->count - 1; change++) {
    const phase_line after = fit_line(p->times, design->start[change + 1],
                                      design->start[change + 2], y, residuals);
    compare_lines(design, change, &before, &after, y, out);
    before = after;
  }
  for (int lag = 1; lag <= RESIDUAL_LAGS; lag++) {
    out[RESIDUAL_LAGS + lag - 1] = residual_correlation(p, residuals, lag);
  }
}

#endif
