#ifndef SHORTLAG_LAG1_LANES_H
#define SHORTLAG_LAG1_LANES_H

#include "base/math_lanes.h"
#include "estimate/acf_lanes.h"
#include "estimate/lag1.h"
#include "estimate/studentize_lanes.h"

// Writes estimator k to out[k * stride], a lane each. The series has zero in
// its gaps. Its mean must be small beside its spread, as it is when simulated
// or standardised, because one pass serves every estimator. To be studentised
// it must be centred.
INLINE void lag1_estimates(const lag1_plan *plan, const vdouble *x, double *out,
                           const ptrdiff_t stride) {
  const pattern *p = &plan->series;
  const double n = p->observed;
  const double pairs = p->observed - p->runs;

  // Two values a step halve the chains of dependent additions.
  const int odd = p->length % 2;
  vdouble previous = odd ? x[0] : splat(0);
  vdouble sum = previous;
  vdouble squares = previous * previous;
  vdouble products = {0};
  for (int t = odd; t < p->length; t += 2) {
    sum += x[t] + x[t + 1];
    squares += x[t] * x[t] + x[t + 1] * x[t + 1];
    products += x[t] * (previous + x[t + 1]);
    previous = x[t + 1];
  }
  pair_sums raw = {splat(pairs), sum, sum, squares, squares, products};
  for (int r = 0; r < p->runs; r++) {
    const vdouble first = x[p->run_first[r]];
    const vdouble last = x[p->run_last[r]];
    raw.head -= last;
    raw.head_squares -= last * last;
    raw.tail -= first;
    raw.tail_squares -= first * first;
  }

  const vdouble mean = sum * (1 / n);
  const vdouble total = squares - mean * sum;
  const vdouble shift = pairs * mean * mean;
  const vdouble cross = products - mean * (raw.head + raw.tail) + shift;
  const vdouble heads = raw.head_squares - 2 * mean * raw.head + shift;
  const vdouble tails = raw.tail_squares - 2 * mean * raw.tail + shift;
  const vdouble ends = (heads + tails) * 0.5;
  const vdouble wrap = (x[0] - mean) * (x[p->length - 1] - mean);
  const vdouble noise = NEGLIGIBLE_SHARE * total;
  const vdouble precision = n / total;

  const vdouble r = autocorrelation(cross, splat(pairs + 1), precision);
  const vdouble moved = r + plan->shift;
  const vdouble translated = moved + 1 / n;
  const vdouble estimates[LAG1_STUDENTIZED] = {
      [LAG1_CONVENTIONAL] = r,
      [LAG1_MODIFIED] = cross * precision * (1 / pairs),
      [LAG1_CYCLIC] = (cross + wrap) * precision * (1 / (pairs + 1)),
      [LAG1_EXACT] = pearson(&raw),
      [LAG1_C] = 1 - (ends - cross) * precision * ((n - 1) / (n * pairs)),
      [LAG1_FULLER] = moved + (1 - moved * moved) * (1 / (n - 1)),
      [LAG1_LS] = nan_unless(heads > noise, cross / heads),
      [LAG1_FB] = nan_unless(ends > noise, cross / ends),
      [LAG1_TRANSLATED] = translated,
      [LAG1_DELTA] = translated * (1 + plan->delta / n),
      [LAG1_POLYNOMIAL] = moved - polynomial(plan->bias, 2, moved)};
  UNROLL
  for (int k = 0; k < LAG1_STUDENTIZED; k++) {
    vstore(out + k * stride, estimates[k]);
  }
  if (plan->studentize) {
    vdouble se;
    vstore(out + LAG1_STUDENTIZED * stride,
           studentized_sum(x, p->length, 1, &se));
  }
}

void KERNEL(lag1_single)(const lag1_plan *plan, const double *x, double *work,
                         double *out) {
  double lanes[LAG1_METHODS][LANES] = {{0}};
  vdouble *series = (vdouble *)work;
  broadcast(x, plan->series.length, series);
  lag1_estimates(plan, series, (double *)lanes, LANES);
  for (int k = 0; k < LAG1_METHODS; k++) {
    out[k] = lanes[k][0];
  }
}

#endif
