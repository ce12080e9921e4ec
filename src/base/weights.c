#include "base/weights.h"

#include "base/interpolate.h"

#include <math.h>
#include <stdlib.h>

double largest(const double *x, const ptrdiff_t count) {
  double most = -INFINITY;
  for (ptrdiff_t i = 0; i < count; i++) {
    most = x[i] > most ? x[i] : most;
  }
  return most;
}

double weighted_total(const double *weights, const double *x,
                      const ptrdiff_t count) {
  double total = 0;
  for (ptrdiff_t i = 0; i < count; i++) {
    total += weights[i] * x[i];
  }
  return total;
}

void normalise(double *weights, const ptrdiff_t count) {
  double total = 0;
  for (ptrdiff_t i = 0; i < count; i++) {
    total += weights[i];
  }
  for (ptrdiff_t i = 0; i < count; i++) {
    weights[i] /= total;
  }
}

void weigh_logs(double *logs, const ptrdiff_t count) {
  const double peak = largest(logs, count);
  for (ptrdiff_t i = 0; i < count; i++) {
    logs[i] = exp(logs[i] - peak);
  }
  normalise(logs, count);
}

typedef struct {
  double value;
  int index;
} ranked;

static int by_value(const void *first, const void *second) {
  const ranked *a = first;
  const ranked *b = second;
  const int order = (a->value > b->value) - (a->value < b->value);
  return order != 0 ? order : a->index - b->index;
}

void weighted_quantiles(const runner *run, const double *x,
                        const double *weights, const int count, const double *p,
                        const int wanted, double *quantiles) {
  ranked *sorted = run->allocate((size_t)count, sizeof *sorted);
  for (int i = 0; i < count; i++) {
    sorted[i] = (ranked){x[i], i};
  }
  qsort(sorted, (size_t)count, sizeof *sorted, by_value);
  // Values too light to have places of their own share one, at their mean.
  double *below = new_doubles(run, count);
  double *values = new_doubles(run, count);
  long double total = 0;
  int last = -1;
  for (int i = 0, sharing = 0; i < count; i++) {
    const double weight = weights[sorted[i].index];
    total += weight;
    const double middle = (double)total - weight / 2;
    sharing = last >= 0 && middle == below[last] ? sharing + 1 : 1;
    last += sharing == 1;
    below[last] = middle;
    values[last] += (sorted[i].value - values[last]) / sharing;
  }
  for (int k = 0; k < wanted; k++) {
    quantiles[k] = value_at(values, 1, locate(below, last + 1, 1, p[k]));
  }
}
