#include "infer/pool_tests.h"

#include "infer/between.h"
#include "infer/t_mixture.h"

#include <Rmath.h>
#include <math.h>
#include <string.h>

// The cases of one column. One that lacks its contrast has no share.
typedef struct {
  int cases;
  const double *estimates, *variances, *shares; // [cases]
  double count, mean;
  double squares, variance; // sums: about the mean, and of the cases' own
  double spread;            // the variance of the true values, if independent
  double scatter, df;       // the squared standard error of their mean
} column_cases;

static column_cases cases_of(const runner *run, const pooled_changes *p,
                             const ptrdiff_t column) {
  column_cases c = {.cases = p->cases,
                    .estimates = p->estimates + column * p->cases,
                    .variances = p->variances + column * p->cases,
                    .shares = p->shares + column * p->cases};
  const between_fit *mean =
      fit_between(run, &(between_model){.cases = c.cases,
                                        .terms = 1,
                                        .estimates = c.estimates,
                                        .weights = c.shares});
  c.scatter = fmax(mean->variance, 1e-300);
  c.df = mean->degrees;
  for (int i = 0; i < c.cases; i++) {
    c.count += c.shares[i] > 0;
    c.mean += c.shares[i] * c.estimates[i];
    c.variance += c.shares[i] * c.shares[i] * c.variances[i];
  }
  c.mean /= c.count;
  double room = 0;
  for (int i = 0; i < c.cases; i++) {
    const double square = pow(c.estimates[i] - c.mean, 2);
    const double own = c.shares[i] * (1 - c.shares[i] / c.count);
    c.squares += (c.shares[i] > 0) * square;
    c.spread += c.shares[i] * square - own * c.variances[i];
    room += own;
  }
  c.spread /= room;
  return c;
}

// The weighted sum of squares, which is chi-squared at the true `spread`.
static double scatter(const column_cases *c, const double spread) {
  double total = 0;
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < c->cases; i++) {
    const double weight =
        c->variances[i] > 0 ? 1 / (c->variances[i] + spread * spread) : 0;
    const double apart = c->estimates[i] - c->mean;
    total += weight;
    sum += weight * apart;
    squares += weight * apart * apart;
  }
  return squares - sum * sum / total;
}

// The spread under which the scatter is at its quantile `p`, by bisection.
static double spread_limit(const column_cases *c, const double p) {
  const double target = qchisq(p, c->count - 1, 1, 0);
  double low = 0;
  double high = scatter(c, 0) > target ? 2 * sqrt(c->squares / target) : 0;
  for (int round = 0; round < 50; round++) {
    const double middle = (low + high) / 2;
    *(scatter(c, middle) > target ? &low : &high) = middle;
  }
  return high;
}

static double two_sided(const t_mixture *m, const double null) {
  const double below = mixture_below(m, null);
  return 2 * fmin(below, 1 - below);
}

static void test_mean(const t_mixture *m, const double level, const double null,
                      double *row) {
  row[POOLED_P] = two_sided(m, null);
  row[POOLED_SE] = mixture_spread(m, row[POOLED_ESTIMATE]);
  if (!isnan(level)) {
    row[POOLED_LOWER] = mixture_quantile(m, (1 - level) / 2);
    row[POOLED_UPPER] = mixture_quantile(m, (1 + level) / 2);
  }
}

// Widens a tested `row` until it holds the interval of another mixture.
static void hold_mean(const t_mixture *m, const double level, const double null,
                      double *row) {
  double other[POOLED_FIELDS];
  memcpy(other, row, sizeof other);
  test_mean(m, level, null, other);
  row[POOLED_P] = fmax(row[POOLED_P], other[POOLED_P]);
  row[POOLED_LOWER] = fmin(row[POOLED_LOWER], other[POOLED_LOWER]);
  row[POOLED_UPPER] = fmax(row[POOLED_UPPER], other[POOLED_UPPER]);
}

// The t test of the cases' estimates holds its level although their variances
// differ (Ibragimov and Mueller, 2010). A drift adds to their variance, and
// moves their mean. `work` holds 4 * (parts + 1).
static t_mixture population_mixture(const pooled_changes *p,
                                    const ptrdiff_t column,
                                    const column_cases *c, double *work) {
  const ptrdiff_t first = column * p->parts;
  const double scatter = c->scatter;
  double *centre = work + p->parts + 1;
  double *scale = centre + p->parts + 1;
  double *df = scale + p->parts + 1;
  // The parts with no drift differ only in their centres, and count as one.
  int count = 1;
  work[0] = 1e-300;
  centre[0] = 1e-300 * c->mean;
  scale[0] = sqrt(scatter + p->covariance[column] / c->count / (c->count - 1));
  df[0] = c->df;
  for (ptrdiff_t k = first; k < first + p->parts; k++) {
    if (p->drifting[k] == 0) {
      work[0] += p->weights[k];
      centre[0] += p->weights[k] * p->estimate[k] / c->count;
      continue;
    }
    const double variance = scatter + p->drifting[k] / (c->count * c->count);
    work[count] = p->weights[k];
    centre[count] = p->estimate[k] / c->count;
    scale[count] = sqrt(variance);
    const double own = scatter / variance;
    df[count++] = 1 / (own * own / df[0] + (1 - own) * (1 - own) / p->drift_df);
  }
  centre[0] /= work[0];
  return (t_mixture){count, work, centre, scale, df};
}

static void describe_cases(const column_cases *c, const double covariance,
                           const double level, double *row) {
  row[POOLED_ESTIMATE] = c->mean;
  row[POOLED_CASES] = c->count;
  row[POOLED_SPREAD] =
      sqrt(fmax(c->spread + covariance / c->count / (c->count - 1), 0));
  if (!isnan(level)) {
    row[POOLED_SPREAD_LOWER] =
        fmin(spread_limit(c, (1 + level) / 2), row[POOLED_SPREAD]);
    row[POOLED_SPREAD_UPPER] =
        fmax(spread_limit(c, (1 - level) / 2), row[POOLED_SPREAD]);
  }
}

// Welch's t distribution in each part. `work` holds 3 * parts.
static t_mixture sample_mixture(const pooled_changes *p, const ptrdiff_t column,
                                const column_cases *c, double *work) {
  const ptrdiff_t first = column * p->parts;
  double *scale = work + p->parts;
  double *df = scale + p->parts;
  for (int k = 0; k < p->parts; k++) {
    const double own = p->variance[first + k];
    // A drift stands for the shared shocks only as far as it adds as much.
    const double added =
        fmax(p->drifting[first + k], own * p->covariance[column] / c->variance);
    work[k] = p->estimate[first + k] / c->count;
    scale[k] = sqrt(own + added) / c->count;
    // What is added rests on one series of shared shocks. No variance rests on
    // less than one square, however much the spreads are in doubt.
    df[k] = fmax(2 / (p->doubt[first + k] / (own * own) +
                      3 * pow(added / (own + added), 2) / p->points),
                 1);
  }
  return (t_mixture){p->parts, p->weights + first, work, scale, df};
}

void test_pooled(const runner *run, const pooled_changes *pooled,
                 const double level, const double *nested, const double *null,
                 double *rows) {
  const ptrdiff_t columns = pooled->columns;
  double *work = new_doubles(run, 4 * ((ptrdiff_t)pooled->parts + 1));
  for (ptrdiff_t k = 0; k < SCOPES * columns * POOLED_FIELDS; k++) {
    rows[k] = NAN;
  }
  for (ptrdiff_t column = 0; column < columns; column++) {
    const column_cases c = cases_of(run, pooled, column);
    if (c.count > 1) {
      double *population = rows + column * POOLED_FIELDS;
      double *sample = population + columns * POOLED_FIELDS;
      describe_cases(&c, pooled->covariance[column], level, population);
      memcpy(sample, population, POOLED_FIELDS * sizeof(double));
      const t_mixture like = population_mixture(pooled, column, &c, work);
      test_mean(&like, level, null[column], population);
      // Allowing for a drift must never lend few cases degrees of freedom.
      hold_mean(&(t_mixture){1, &(double){1}, &c.mean,
                             &(double){sqrt(c.scatter)}, &c.df},
                level, null[column], population);
      const t_mixture m = sample_mixture(pooled, column, &c, work);
      test_mean(&m, level, null[columns + column], sample);
      if (nested[column] != 0) {
        hold_mean(&m, level, null[column], population);
      }
    }
  }
}
