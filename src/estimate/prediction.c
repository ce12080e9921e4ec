#include "estimate/prediction.h"

#include "base/levinson.h"

#include <math.h>
#include <string.h>

// The state is the last `order` values, the latest first.
typedef struct {
  ptrdiff_t order, columns;
  double *ar, *covariances, *row; // [order]
  double *uncertainty;            // [order][order]
  double *states;                 // [columns][order]
} filter;

static void describe_process(const filter *f, const double *psi) {
  double *r = f->covariances;
  double unexplained = 1;
  r[0] = 1;
  for (int k = 0; k < f->order; k++) {
    if (k + 1 < f->order) {
      r[k + 1] = psi[k] * unexplained;
      for (int j = 0; j < k; j++) {
        r[k + 1] += f->ar[j] * r[k - j];
      }
    }
    EXTEND_AUTOREGRESSION(double, f->ar, k, psi[k]);
    unexplained *= (1 - psi[k]) * (1 + psi[k]);
  }
  for (int k = 0; k < f->order; k++) {
    r[k] /= unexplained;
  }
}

static void restart(const filter *f) {
  memset(f->states, 0, (size_t)(f->columns * f->order) * sizeof(double));
  for (ptrdiff_t i = 0; i < f->order; i++) {
    for (ptrdiff_t j = 0; j < f->order; j++) {
      f->uncertainty[i * f->order + j] = f->covariances[i > j ? i - j : j - i];
    }
  }
}

static double autoregression(const filter *f, const double *past) {
  double sum = 0;
  for (ptrdiff_t j = 0; j < f->order; j++) {
    sum += f->ar[j] * past[j];
  }
  return sum;
}

static void advance(const filter *f) {
  const ptrdiff_t order = f->order;
  const size_t kept = (size_t)(order - 1) * sizeof(double);
  for (double *state = f->states; state < f->states + f->columns * order;
       state += order) {
    const double next = autoregression(f, state);
    memmove(state + 1, state, kept);
    state[0] = next;
  }
  double *p = f->uncertainty;
  for (ptrdiff_t i = 0; i < order; i++) {
    f->row[i] = autoregression(f, p + i * order);
  }
  for (ptrdiff_t i = order - 1; i > 0; i--) {
    memcpy(p + i * order + 1, p + (i - 1) * order, kept);
    p[i * order] = f->row[i - 1];
  }
  memcpy(p + 1, f->row, kept);
  p[0] = autoregression(f, f->row) + 1;
}

// `values` lie `stride` apart.
static void observe(const filter *f, const double *values,
                    const ptrdiff_t stride, const double variance) {
  const ptrdiff_t order = f->order;
  memcpy(f->row, f->uncertainty, (size_t)order * sizeof(double));
  for (ptrdiff_t k = 0; k < f->columns; k++) {
    double *state = f->states + k * order;
    const double surprise = (values[k * stride] - state[0]) / variance;
    for (ptrdiff_t i = 0; i < order; i++) {
      state[i] += f->row[i] * surprise;
    }
  }
  for (ptrdiff_t i = 0; i < order; i++) {
    const double gain = f->row[i] / variance;
    for (ptrdiff_t j = 0; j < order; j++) {
      f->uncertainty[i * order + j] -= gain * f->row[j];
    }
  }
}

void predict_series(const prediction_plan *plan, const double *psi,
                    double *work, double *predictions, double *variances) {
  const ptrdiff_t order = plan->order;
  filter f = {.order = order, .columns = plan->columns};
  f.ar = work;
  f.covariances = f.ar + order;
  f.row = f.covariances + order;
  f.uncertainty = f.row + order;
  f.states = f.uncertainty + order * order;
  describe_process(&f, psi);
  for (int t = 0; t < plan->length; t++) {
    if (t % plan->burst == 0) {
      restart(&f);
    } else {
      advance(&f);
    }
    variances[t] = f.uncertainty[0] + plan->noise * f.covariances[0];
    for (ptrdiff_t k = 0; k < f.columns; k++) {
      predictions[k * plan->length + t] = f.states[k * order];
    }
    if (!isnan(plan->values[t])) {
      observe(&f, plan->values + t, plan->length, variances[t]);
    }
  }
}
