#include "infer/t_mixture.h"

#include <Rmath.h>
#include <math.h>
#include <stdbool.h>

// Rmath.h takes this name for the density of F.
#undef df

// Most components weigh less than this, and are not worth computing.
static const double NEGLIGIBLE_WEIGHT = 1e-12;

// Newton's method squares the error, so a step from within this share of the
// tail is the last.
static const double LAST_STEP = 1e-5;

// Up to so many degrees of freedom, the finite series is quicker than R's t.
static const double LONGEST_SERIES = 400;

typedef struct {
  double below, density;
} distribution;

// For whole degrees of freedom, Student's distribution is a finite series in
// the cosine of atan(t / sqrt(df)); see Abramowitz and Stegun, 26.7.3
// and 26.7.4.
static distribution student_at(const double t, const double df) {
  const int whole = (int)fmin(df, LONGEST_SERIES);
  if (whole != df || whole < 2 || !(fabs(t) < 1e100)) {
    return (distribution){pt(t, df, 1, 0), dt(t, df, 0)};
  }
  const bool odd = whole % 2;
  const double tangent = t / sqrt(df);
  const double square = 1 / (1 + tangent * tangent);
  double term = odd ? square : sqrt(square);
  double sum = term;
  for (int k = 2 + odd; k < whole; k += 2) {
    term *= square * ((k - 1.0) / k);
    sum += term;
  }
  const double unit = odd ? M_1_PI : 0.5;
  return (distribution){0.5 +
                            unit * (tangent * sum + (odd ? atan(tangent) : 0)),
                        unit * (df - 1) * term * square / sqrt(df)};
}

static distribution mixture_at(const t_mixture *m, const double x) {
  distribution all = {0};
  for (int k = 0; k < m->count; k++) {
    distribution own = {0.5, 0};
    if (m->weight[k] > NEGLIGIBLE_WEIGHT) {
      own = student_at((x - m->centre[k]) / m->scale[k], m->df[k]);
      own.density /= m->scale[k];
    }
    all.below += m->weight[k] * own.below;
    all.density += m->weight[k] * own.density;
  }
  return all;
}

double mixture_below(const t_mixture *m, const double x) {
  const double below = mixture_at(m, x).below;
  // The series rounds, and so could pass either end.
  return below < 0 ? 0 : below > 1 ? 1 : below;
}

// Newton's method, held within the components' own quantiles.
double mixture_quantile(const t_mixture *m, const double p) {
  double fewest = INFINITY;
  double most = 0;
  for (int k = 0; k < m->count; k++) {
    fewest = fmin(fewest, m->df[k]);
    most = fmax(most, m->df[k]);
  }
  const double wide = qt(p, fewest, 1, 0);
  const double narrow = qt(p, most, 1, 0);
  double low = INFINITY;
  double high = -INFINITY;
  double x = 0;
  for (int k = 0; k < m->count; k++) {
    low = fmin(low, m->centre[k] + m->scale[k] * fmin(wide, narrow));
    high = fmax(high, m->centre[k] + m->scale[k] * fmax(wide, narrow));
    x += m->weight[k] * (m->centre[k] + m->scale[k] * narrow);
  }
  for (int round = 0; round < 100; round++) {
    const distribution at = mixture_at(m, x);
    const double excess = at.below - p;
    if (isnan(excess)) {
      break;
    }
    if (fabs(excess) < LAST_STEP * fmin(p, 1 - p)) {
      return fmin(fmax(x - excess / (at.density + 1e-300), low), high);
    }
    *(excess < 0 ? &low : &high) = x;
    x -= excess / at.density;
    x = x >= low && x <= high ? x : (low + high) / 2;
  }
  return x;
}

double mixture_spread(const t_mixture *m, const double about) {
  double squares = 0;
  for (int k = 0; k < m->count; k++) {
    const double apart = m->centre[k] - about;
    squares += m->weight[k] * (m->scale[k] * m->scale[k] + apart * apart);
  }
  return sqrt(squares);
}
