// The exact Gaussian likelihood of an AR(2) series. For any two series u and v,
// u' inverse(Sigma) v is a quadratic in (phi1, phi2), so after one pass through
// the data an evaluation costs the same at any length. Each gap then adds one
// elimination step, as an unknown of its own.
#ifndef SHORTLAG_AR_LIKELIHOOD_LANES_H
#define SHORTLAG_AR_LIKELIHOOD_LANES_H

#include "base/jet_lanes.h"
#include "estimate/ar.h"
#include "estimate/series_lanes.h"

// a' D a for a = (1, -phi1, -phi2). D[i][j] sums the products of u and v that
// lie j - i apart, leaving out i of them at each end.
typedef struct {
  vdouble d00, d01, d02, d11, d12, d22;
} form;

INLINE jet evaluate_form(const form *f, const vdouble phi1,
                         const vdouble phi2) {
  const vdouble half1 = f->d11 * phi1 + f->d12 * phi2 - f->d01;
  const vdouble half2 = f->d12 * phi1 + f->d22 * phi2 - f->d02;
  return (jet){f->d00 + phi1 * (half1 - f->d01) + phi2 * (half2 - f->d02),
               2 * half1,
               2 * half2,
               2 * f->d11,
               2 * f->d12,
               2 * f->d22};
}

// u and v hold the first two and the last two values.
INLINE form finish_form(const vdouble d00, const vdouble d01, const vdouble d02,
                        const vdouble *u, const vdouble *v) {
  const vdouble d11 = d00 - u[0] * v[0] - u[3] * v[3];
  const vdouble outer = u[0] * v[1] + u[1] * v[0] + u[2] * v[3] + u[3] * v[2];
  return (form){
      d00, d01, d02, d11, d01 - 0.5 * outer, d11 - u[1] * v[1] - u[2] * v[2]};
}

// The regressors are straight lines: the constant, and time about its middle.
typedef struct {
  double first, slope;
} line;

static const line CONSTANT = {1, 0};

INLINE line centred_time(const int length) {
  return (line){-0.5 * (length - 1), 1};
}

INLINE double line_at(const line v, const int t) {
  return v.first + v.slope * t;
}

INLINE void line_ends(const line v, const int n, vdouble *ends) {
  ends[0] = splat(line_at(v, 0));
  ends[1] = splat(line_at(v, 1));
  ends[2] = splat(line_at(v, n - 2));
  ends[3] = splat(line_at(v, n - 1));
}

// On a line each value is the mean of its neighbours, so the lagged sums follow
// from `sum`, that of u[t] v[t], and the ends of u.
INLINE form form_with_line(const vdouble sum, const vdouble *u, const line v,
                           const int n) {
  vdouble ends[4];
  line_ends(v, n, ends);
  const vdouble beyond_one = u[0] * line_at(v, -1) + u[3] * line_at(v, n);
  const vdouble beyond_two = u[0] * line_at(v, -2) + u[1] * line_at(v, -1) +
                             u[2] * line_at(v, n) + u[3] * line_at(v, n + 1);
  return finish_form(sum, sum - 0.5 * beyond_one, sum - 0.5 * beyond_two, u,
                     ends);
}

INLINE form form_of_line(const line v, const double squares, const int n) {
  vdouble ends[4];
  line_ends(v, n, ends);
  return form_with_line(splat(squares), ends, v, n);
}

// By symmetry the constant and time are orthogonal, until gaps are removed.
typedef struct {
  const ar_design *design;
  const vdouble *y; // zero in the gaps
  form yy, y1, yt, ones, times;
} ar_statistics;

static void summarise_series(const ar_design *design, const vdouble *y,
                             ar_statistics *s) {
  const int n = design->series.length;
  const vdouble ends[] = {y[0], y[1], y[n - 2], y[n - 1]};
  vdouble sum = y[0] + y[1];
  vdouble squares = y[0] * y[0] + y[1] * y[1];
  vdouble first = y[0] * y[1];
  vdouble second = {0};
  for (int t = 2; t < n; t++) {
    sum += y[t];
    squares += y[t] * y[t];
    first += y[t] * y[t - 1];
    second += y[t] * y[t - 2];
  }
  s->design = design;
  s->y = y;
  s->yy = finish_form(squares, first, second, ends, ends);
  s->y1 = form_with_line(sum, ends, CONSTANT, n);
  s->ones = form_of_line(CONSTANT, n, n);
  if (design->trend) {
    const line time = centred_time(n);
    vdouble moment = {0};
    for (int t = 0; t < n; t++) {
      moment += line_at(time, t) * y[t];
    }
    s->yt = form_with_line(moment, ends, time, n);
    s->times = form_of_line(time, n * ((double)n * n - 1) / 12, n);
  }
}

// The Gram matrix of y, the constant and time, and the log-determinant of what
// has been eliminated from it.
typedef struct {
  jet yy, y1, yt, ones, cross, times, log_pivots;
} gram;

// Row `at` of inverse(Sigma) times u[at - 2], ..., u[at + 2], for an inner row.
INLINE jet precision_row(const vdouble *u, const int at, const int n,
                         const vdouble phi1, const vdouble phi2) {
  const double left = at >= 2;
  const double right = at <= n - 3;
  const form f = {.d00 = u[2],
                  .d01 = 0.5 * (u[1] + u[3]),
                  .d02 = 0.5 * (left * u[0] + right * u[4]),
                  .d11 = u[2],
                  .d12 = 0.5 * (left * u[1] + right * u[3]),
                  .d22 = left * right * u[2]};
  return evaluate_form(&f, phi1, phi2);
}

enum {
  WITH_Y,
  WITH_ONE,
  WITH_TIME,
  WITH_SELF,
  WITH_LAST,
  WITH_OLDER,
  GAP_TERMS
};

typedef struct {
  int at;
  jet with[GAP_TERMS];
  jet last_ratio; // with[WITH_LAST] over the pivot of the gap before
} gap_row;

static void start_gap_row(const ar_statistics *s, const int last,
                          const int older, const vdouble phi1,
                          const vdouble phi2, gap_row *row) {
  const int n = s->design->series.length;
  vdouble u[GAP_TERMS][5];
  for (int k = 0; k < 5; k++) {
    const int t = row->at + k - 2;
    u[WITH_Y][k] = t >= 0 && t < n ? s->y[t] : splat(0);
    u[WITH_ONE][k] = splat(1);
    u[WITH_TIME][k] = splat(line_at(centred_time(n), t));
    u[WITH_SELF][k] = splat(t == row->at);
    u[WITH_LAST][k] = splat(t == last);
    u[WITH_OLDER][k] = splat(t == older);
  }
  for (int term = 0; term < GAP_TERMS; term++) {
    row->with[term] = precision_row(u[term], row->at, n, phi1, phi2);
  }
}

// Sweeps an earlier gap out of `row`, and returns the multiplier.
static jet sweep_gap(const gap_row *earlier, const int link, gap_row *row) {
  const jet ratio = jet_ratio(row->with[link], earlier->with[WITH_SELF]);
  for (int term = WITH_Y; term <= WITH_TIME; term++) {
    row->with[term] =
        jet_less_product(row->with[term], ratio, earlier->with[term]);
  }
  row->with[WITH_SELF] =
      jet_less_product(row->with[WITH_SELF], ratio, row->with[link]);
  return ratio;
}

static void remove_gap(const gap_row *row, const bool trend, gram *g) {
  const jet *with = row->with;
  const jet pivot = jet_at_least(with[WITH_SELF], splat(1e-15));
  const jet y = jet_ratio(with[WITH_Y], pivot);
  const jet one = jet_ratio(with[WITH_ONE], pivot);
  g->yy = jet_less_product(g->yy, y, with[WITH_Y]);
  g->y1 = jet_less_product(g->y1, y, with[WITH_ONE]);
  g->ones = jet_less_product(g->ones, one, with[WITH_ONE]);
  if (trend) {
    g->yt = jet_less_product(g->yt, y, with[WITH_TIME]);
    g->cross = jet_less_product(g->cross, one, with[WITH_TIME]);
    g->times = jet_less_product(g->times, jet_ratio(with[WITH_TIME], pivot),
                                with[WITH_TIME]);
  }
  g->log_pivots = jet_add(g->log_pivots, 1, jet_log(pivot));
}

// The precision matrix is banded, so a gap meets only the two gaps before it.
static void remove_gaps(const ar_statistics *s, const vdouble phi1,
                        const vdouble phi2, gram *g) {
  const pattern *p = &s->design->series;
  gap_row rows[3];
  rows[1].at = rows[2].at = -3;
  for (int i = 0; i < gap_count(p); i++) {
    gap_row *row = rows + i % 3;
    const gap_row *older = rows + (i + 1) % 3;
    const gap_row *last = rows + (i + 2) % 3;
    row->at = p->times[p->observed + i];
    start_gap_row(s, last->at, older->at, phi1, phi2, row);
    if (row->at - older->at <= 2) {
      sweep_gap(older, WITH_OLDER, row);
      row->with[WITH_LAST] = jet_less_product(
          row->with[WITH_LAST], row->with[WITH_OLDER], last->last_ratio);
    }
    if (row->at - last->at <= 2) {
      row->last_ratio = sweep_gap(last, WITH_LAST, row);
    }
    remove_gap(row, s->design->trend, g);
  }
}

// det(inverse(Sigma)) = (1 + phi2)^2 ((1 - phi2)^2 - phi1^2), in logs.
INLINE jet log_precision(const vdouble phi1, const vdouble phi2) {
  const vdouble left = 1 - phi2 + phi1;
  const vdouble right = 1 - phi2 - phi1;
  const vdouble bottom = 1 + phi2;
  const vdouble inverse = 1 / (left * right * bottom);
  const vdouble l = right * bottom * inverse;
  const vdouble r = left * bottom * inverse;
  const vdouble b = left * right * inverse;
  return (jet){vlog(left * right * bottom * bottom),
               l - r,
               2 * b - l - r,
               -l * l - r * r,
               l * l - r * r,
               -2 * b * b - l * l - r * r};
}

// -2 log-likelihood, up to a constant, with the variance and the mean or line
// maximised out or, if `restricted`, integrated out.
INLINE jet ar_deviance(const ar_statistics *s, const bool restricted,
                       const vdouble phi1, const vdouble phi2) {
  const ar_design *design = s->design;
  const jet zero = {0};
  gram g = {.yy = evaluate_form(&s->yy, phi1, phi2),
            .y1 = evaluate_form(&s->y1, phi1, phi2),
            .yt = design->trend ? evaluate_form(&s->yt, phi1, phi2) : zero,
            .ones = evaluate_form(&s->ones, phi1, phi2),
            .times =
                design->trend ? evaluate_form(&s->times, phi1, phi2) : zero};
  if (gap_count(&design->series) > 0) {
    // A copy, so that the complete case keeps its matrix in registers.
    gram reduced = g;
    remove_gaps(s, phi1, phi2, &reduced);
    g = reduced;
  }
  jet pivots = jet_at_least(g.ones, splat(1e-15));
  const jet mean = jet_ratio(g.y1, pivots);
  jet residual = jet_less_product(g.yy, mean, g.y1);
  if (design->trend) {
    const jet yt = jet_less_product(g.yt, mean, g.cross);
    const jet times = jet_at_least(
        jet_less_product(g.times, jet_ratio(g.cross, pivots), g.cross),
        splat(1e-15));
    residual = jet_less_product(residual, jet_ratio(yt, times), yt);
    pivots = jet_product(pivots, times);
  }
  const int lost = restricted ? 1 + design->trend : 0;
  jet deviance = jet_add(g.log_pivots, -1, log_precision(phi1, phi2));
  deviance = jet_add(deviance, design->series.observed - lost,
                     jet_log(jet_at_least(residual, 1e-14 * s->yy.d00)));
  return restricted ? jet_add(deviance, 1, jet_log(pivots)) : deviance;
}

#endif
