// All that the likelihood of ar_likelihood_lanes.h needs of a series.
#ifndef SHORTLAG_AR_SUMS_LANES_H
#define SHORTLAG_AR_SUMS_LANES_H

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

INLINE form form_of_lines(const line u, const line v, const int n) {
  vdouble ends[4];
  line_ends(u, n, ends);
  const double middle = 0.5 * (n - 1);
  const double sum =
      n * ((u.first + u.slope * middle) * (v.first + v.slope * middle) +
           u.slope * v.slope * ((double)n * n - 1) / 12);
  return form_with_line(splat(sum), ends, v, n);
}

INLINE void add_form(form *to, const form f) {
  *to = (form){to->d00 + f.d00, to->d01 + f.d01, to->d02 + f.d02,
               to->d11 + f.d11, to->d12 + f.d12, to->d22 + f.d22};
}

// The entries of the Gram matrix of y, the constant and time. The last three
// are needed only with a trend.
enum { YY, Y_ONE, ONES, Y_TIME, ONE_TIME, TIMES, ENTRIES };

INLINE int entry_count(const ar_design *design) {
  return design->trend ? ENTRIES : Y_TIME;
}

// An entry's products within a class: of its values, of each with the value
// before, and of the values before.
typedef struct {
  vdouble own, mixed, earlier;
} interval_sums;

typedef struct {
  const ar_design *design;
  const vdouble *y; // zero in the gaps
  form forms[ENTRIES];
  interval_sums intervals[MAX_INTERVALS][ENTRIES];
} ar_statistics;

INLINE vdouble value_within(const ar_statistics *s, const int t) {
  return t < s->design->series.length ? s->y[t] : splat(0);
}

INLINE void summarise_stretch(const stretch span, ar_statistics *s) {
  const int n = span.last - span.first + 1;
  const vdouble *y = s->y + span.first;
  const vdouble ends[] = {y[0], value_within(s, span.first + 1), y[n - 2],
                          value_within(s, span.last)};
  vdouble sum = y[0] + ends[1];
  vdouble squares = y[0] * y[0] + ends[1] * ends[1];
  vdouble first = y[0] * ends[1];
  vdouble second = {0};
  for (int t = 2; t < n; t++) {
    sum += y[t];
    squares += y[t] * y[t];
    first += y[t] * y[t - 1];
    second += y[t] * y[t - 2];
  }
  add_form(s->forms + YY, finish_form(squares, first, second, ends, ends));
  add_form(s->forms + Y_ONE, form_with_line(sum, ends, CONSTANT, n));
  add_form(s->forms + ONES, form_of_lines(CONSTANT, CONSTANT, n));
  if (s->design->trend) {
    const line time = {
        line_at(centred_time(s->design->series.length), span.first), 1};
    vdouble moment = line_at(time, 0) * y[0] + line_at(time, 1) * ends[1];
    for (int t = 2; t < n; t++) {
      moment += line_at(time, t) * y[t];
    }
    add_form(s->forms + Y_TIME, form_with_line(moment, ends, time, n));
    add_form(s->forms + ONE_TIME, form_of_lines(CONSTANT, time, n));
    add_form(s->forms + TIMES, form_of_lines(time, time, n));
  }
}

static void summarise_intervals(ar_statistics *s) {
  static const int factors[ENTRIES][2] = {
      [YY] = {0, 0},     [Y_ONE] = {0, 1},    [ONES] = {1, 1},
      [Y_TIME] = {0, 2}, [ONE_TIME] = {1, 2}, [TIMES] = {2, 2}};
  const ar_design *design = s->design;
  const int *times = design->series.times;
  const line time = centred_time(design->series.length);
  memset(s->intervals, 0,
         (size_t)design->interval_count * sizeof *s->intervals);
  for (int i = 0; i < design->series.observed; i++) {
    const int before = times[i - (i > 0)];
    const vdouble u[] = {s->y[times[i]], splat(1),
                         splat(line_at(time, times[i]))};
    const vdouble v[] = {s->y[before], splat(1), splat(line_at(time, before))};
    interval_sums *sums = s->intervals[design->class_of[i]];
    UNROLL
    for (int k = 0; k < ENTRIES; k++) {
      const int a = factors[k][0];
      const int b = factors[k][1];
      if (k < entry_count(design)) {
        sums[k].own += u[a] * u[b];
        sums[k].mixed += u[a] * v[b] + v[a] * u[b];
        sums[k].earlier += v[a] * v[b];
      }
    }
  }
}

static void summarise_series(const ar_design *design, const vdouble *y,
                             ar_statistics *s) {
  s->design = design;
  s->y = y;
  for (int k = 0; k < entry_count(design); k++) {
    s->forms[k] = (form){0};
  }
  if (design->interval_count > 0) {
    summarise_intervals(s);
  }
  if (design->interval_count > 0 && !design->trend) {
    // Only the scale of the series is wanted of the forms.
    for (int c = 0; c < design->interval_count; c++) {
      s->forms[YY].d00 += s->intervals[c][YY].own;
    }
    return;
  }
  for (int k = 0; k < design->stretch_count; k++) {
    summarise_stretch(design->stretches[k], s);
  }
}

#endif
