#include "infer/pool_tests.h"

#include "infer/t_mixture.h"

#include <Rmath.h>
#include <math.h>
#include <string.h>

// The cases of one column. One that lacks its contrast has no variance.
typedef struct {
  int cases;
  const double *estimates, *variances;   // [cases]
  double count, mean, squares, variance; // the last two are sums
} column_cases;

static column_cases cases_of(const pooled_changes *p, const ptrdiff_t column) {
  column_cases c = {.cases = p->cases,
                    .estimates = p->estimates + column * p->cases,
                    .variances = p->variances + column * p->cases};
  for (int i = 0; i < c.cases; i++) {
    c.count += c.variances[i] > 0;
    c.mean += c.estimates[i];
    c.variance += c.variances[i];
  }
  c.mean /= c.count;
  for (int i = 0; i < c.cases; i++) {
    c.squares += (c.variances[i] > 0) * pow(c.estimates[i] - c.mean, 2);
  }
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

// The t test of the cases' estimates holds its level although their variances
// differ (Ibragimov and Mueller, 2010).
static void test_population(const column_cases *c, const double covariance,
                            const double level, const double null,
                            double *row) {
  const double one = 1;
  const double df = c->count - 1;
  const double shared = covariance / (c->count * df);
  const double se = fmax(sqrt(c->squares / df / c->count + shared), 1e-300);
  row[POOLED_ESTIMATE] = c->mean;
  row[POOLED_CASES] = c->count;
  row[POOLED_SPREAD] =
      sqrt(fmax(c->squares / df + shared - c->variance / c->count, 0));
  test_mean(&(t_mixture){1, &one, &c->mean, &se, &df}, level, null, row);
  if (!isnan(level)) {
    row[POOLED_SPREAD_LOWER] =
        fmin(spread_limit(c, (1 + level) / 2), row[POOLED_SPREAD]);
    row[POOLED_SPREAD_UPPER] =
        fmax(spread_limit(c, (1 - level) / 2), row[POOLED_SPREAD]);
  }
}

// Welch's t distribution at each point of the grid. `work` holds 3 * grid.
static t_mixture sample_mixture(const pooled_changes *p, const ptrdiff_t column,
                                const column_cases *c, double *work) {
  const ptrdiff_t first = column * p->grid;
  const double widened = 1 + p->covariance[column] / c->variance;
  double *scale = work + p->grid;
  double *df = scale + p->grid;
  for (int k = 0; k < p->grid; k++) {
    const double variance = p->variance[first + k];
    work[k] = p->estimate[first + k] / c->count;
    scale[k] = sqrt(variance * widened) / c->count;
    // The covariance rests on one series of shared shocks.
    df[k] = 2 / (p->doubt[first + k] / (variance * variance) +
                 3 * pow(1 - 1 / widened, 2) / p->points);
  }
  return (t_mixture){p->grid, p->weights + first, work, scale, df};
}

void test_pooled(const runner *run, const pooled_changes *pooled,
                 const double level, const bool nested, const double *null,
                 double *rows) {
  const ptrdiff_t columns = pooled->columns;
  double *work = new_doubles(run, 3 * (ptrdiff_t)pooled->grid);
  for (ptrdiff_t k = 0; k < SCOPES * columns * POOLED_FIELDS; k++) {
    rows[k] = NAN;
  }
  for (ptrdiff_t column = 0; column < columns; column++) {
    const column_cases c = cases_of(pooled, column);
    if (c.count > 1) {
      double *population = rows + column * POOLED_FIELDS;
      double *sample = population + columns * POOLED_FIELDS;
      test_population(&c, pooled->covariance[column], level, null[column],
                      population);
      memcpy(sample, population, POOLED_FIELDS * sizeof(double));
      const t_mixture m = sample_mixture(pooled, column, &c, work);
      test_mean(&m, level, null[columns + column], sample);
      if (nested) {
        population[POOLED_P] =
            fmax(population[POOLED_P], two_sided(&m, null[column]));
        population[POOLED_LOWER] =
            fmin(population[POOLED_LOWER], sample[POOLED_LOWER]);
        population[POOLED_UPPER] =
            fmax(population[POOLED_UPPER], sample[POOLED_UPPER]);
      }
    }
  }
}
