#ifndef SHORTLAG_CLASSICAL_LANES_H
#define SHORTLAG_CLASSICAL_LANES_H

#include "estimate/classical.h"
#include "estimate/series_lanes.h"

typedef struct {
  double count, middle, spread; // of the times
  vdouble mean, slope, squares; // the last, of the residuals
} phase_line;

// Fits observed points `from` to `to` - 1, and writes their residuals, which
// may replace y.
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
// Here and below, a sum of squares up to `rounding` is an exact fit.
static vdouble residual_correlation(const pattern *p, const vdouble *residuals,
                                    const int lag, const vdouble rounding) {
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
  return nan_unless((sums.count > 2) & (sums.head_squares > rounding),
                    pearson(&sums));
}

INLINE void store_test(vdouble *out, const vdouble rounding, const int test,
                       const bool applies, const vdouble estimate,
                       const double variance, const vdouble squares,
                       const double df) {
  vdouble *fields = out + (ptrdiff_t)test * CLASSICAL_FIELDS;
  const bool defined = applies && df > 0;
  fields[CLASSICAL_ESTIMATE] = defined ? estimate : splat(NAN);
  fields[CLASSICAL_SE] =
      defined ? vsqrt(nan_unless(squares > rounding, squares) * (variance / df))
              : splat(NAN);
  fields[CLASSICAL_DF] = splat(defined ? df : NAN);
}

static void compare_lines(const phases *design, const int change,
                          const phase_line *a, const phase_line *b,
                          const vdouble *y, const vdouble rounding,
                          vdouble *out) {
  const int first = design->start[change + 1];
  const double next = design->series.times[first];
  store_test(out, rounding, MOOD, true, y[first] - line_value(a, next),
             1 + leverage(a, next), a->squares, a->count - 2);

  const bool lines = a->count > 1 && b->count > 1;
  const double points = a->count + b->count;
  const vdouble separate = a->squares + b->squares;
  const vdouble turn = b->slope - a->slope;
  const double turn_variance = 1 / a->spread + 1 / b->spread;
  store_test(out, rounding, WALKER_LEV_1, lines, turn, turn_variance, separate,
             points - 4);

  const double spread = a->spread + b->spread;
  const double apart = b->middle - a->middle;
  const vdouble slope = (a->spread * a->slope + b->spread * b->slope) / spread;
  const vdouble common = separate + turn * turn / turn_variance;
  store_test(out, rounding, WALKER_LEV_2, lines, slope, 1 / spread, common,
             points - 3);
  store_test(
      out, rounding, WALKER_LEV_3, lines, b->mean - a->mean - slope * apart,
      1 / a->count + 1 / b->count + apart * apart / spread, common, points - 3);

  const double time = change_time(design, change + 1);
  store_test(out, rounding, DOUBLE_EXTRAPOLATION, lines,
             line_value(b, time) - line_value(a, time),
             leverage(a, time) + leverage(b, time), separate, points - 4);
}

typedef struct {
  vdouble *tests, *residuals, *y;
} classical_space;

static classical_space divide_classical_space(const phases *design,
                                              double *work) {
  vdouble *y = (vdouble *)work + classical_vectors(design);
  return (classical_space){(vdouble *)work, y - design->series.length, y};
}

// Writes the tests and the residuals about the separate lines. y holds the
// observed points only.
static void compare_phases(const phases *design, const vdouble *y,
                           const vdouble rounding,
                           const classical_space *space) {
  const int *times = design->series.times;
  phase_line before = fit_line(times, 0, design->start[1], y, space->residuals);
  for (int change = 0; change < design->count - 1; change++) {
    const phase_line after =
        fit_line(times, design->start[change + 1], design->start[change + 2], y,
                 space->residuals);
    compare_lines(design, change, &before, &after, y, rounding,
                  space->tests +
                      (ptrdiff_t)change * CLASSICAL_TESTS * CLASSICAL_FIELDS);
    before = after;
  }
}

static void store_correlations(const pattern *p, const vdouble *residuals,
                               const vdouble rounding, const int count,
                               double *out) {
  for (int lag = 1; lag <= RESIDUAL_LAGS; lag++) {
    const vdouble r = residual_correlation(p, residuals, lag, rounding);
    for (int lane = 0; lane < count; lane++) {
      out[lane * RESIDUAL_LAGS + lag - 1] = r[lane];
    }
  }
}

void KERNEL(classical_series)(const phases *design, const double *values,
                              const int count, double *work,
                              const classical_results *out) {
  const pattern *p = &design->series;
  const classical_space space = divide_classical_space(design, work);
  const ptrdiff_t fields =
      (ptrdiff_t)classical_count(design) * CLASSICAL_FIELDS;
  for (ptrdiff_t first = 0; first < count; first += LANES) {
    const int lanes = count - first < LANES ? (int)(count - first) : LANES;
    vdouble rounding;
    const vdouble unit =
        load_series(p, values + first * p->length, lanes,
                    (double *)space.residuals, space.y, &rounding);
    close_gaps(p, space.y);
    compare_phases(design, space.y, rounding, &space);
    for (int lane = 0; lane < lanes; lane++) {
      for (int k = 0; k < fields; k++) {
        out->tests[(first + lane) * fields + k] =
            space.tests[k][lane] *
            (k % CLASSICAL_FIELDS == CLASSICAL_DF ? 1 : unit[lane]);
      }
    }
    store_correlations(p, space.residuals, rounding, lanes,
                       out->separate + first * RESIDUAL_LAGS);
    fit_line(p->times, 0, p->observed, space.y, space.residuals);
    store_correlations(p, space.residuals, rounding, lanes,
                       out->total + first * RESIDUAL_LAGS);
  }
}

#endif
