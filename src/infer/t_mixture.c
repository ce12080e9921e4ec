#include "infer/t_mixture.h"

#include <Rmath.h>
#include <math.h>

// Rmath.h takes this name for the density of F.
#undef df

// Most components weigh less than this, and are not worth computing.
static const double NEGLIGIBLE_WEIGHT = 1e-12;
static const double PROBABILITY_TOLERANCE = 1e-9;

static double standardised(const t_mixture *m, const int k, const double x) {
  return (x - m->centre[k]) / m->scale[k];
}

double mixture_below(const t_mixture *m, const double x) {
  double below = 0;
  for (int k = 0; k < m->count; k++) {
    below += m->weight[k] * (m->weight[k] > NEGLIGIBLE_WEIGHT
                                 ? pt(standardised(m, k, x), m->df[k], 1, 0)
                                 : 0.5);
  }
  return below;
}

static double mixture_density(const t_mixture *m, const double x) {
  double density = 0;
  for (int k = 0; k < m->count; k++) {
    if (m->weight[k] > NEGLIGIBLE_WEIGHT) {
      density +=
          m->weight[k] * dt(standardised(m, k, x), m->df[k], 0) / m->scale[k];
    }
  }
  return density;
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
    const double excess = mixture_below(m, x) - p;
    if (!(fabs(excess) >= PROBABILITY_TOLERANCE)) {
      break;
    }
    *(excess < 0 ? &low : &high) = x;
    x -= excess / mixture_density(m, x);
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
