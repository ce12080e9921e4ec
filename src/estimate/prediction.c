#include "estimate/prediction.h"

#include "base/levinson.h"

#include <math.h>
#include <string.h>

// The state is the last `order` values, the latest first. The columns are the
// series and the terms of its mean, which all go through the same filter.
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

static void observe(const filter *f, const double *errors,
                    const double variance) {
  const ptrdiff_t order = f->order;
  memcpy(f->row, f->uncertainty, (size_t)order * sizeof(double));
  for (ptrdiff_t k = 0; k < f->columns; k++) {
    double *state = f->states + k * order;
    const double surprise = errors[k] / variance;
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

// What is kept of each occasion: the prediction of the series' column and its
// variance, and the errors of the terms' columns.
enum {
  STEP_VARIANCE,
  STEP_PREDICTION,
  STEP_ERRORS,
  STEP_FIELDS = STEP_ERRORS + 2
};

// Weighted sums of products of the errors of the series and the two terms.
typedef struct {
  double yy, y[2], terms[2][2];
  double log_variances;
  int count;
} error_sums;

static error_sums run_filter(const prediction_plan *plan, const filter *f,
                             const double noise, double *steps) {
  error_sums s = {0};
  double product = 1;
  for (int t = 0, phase = 0; t < plan->length; t++, steps += STEP_FIELDS) {
    if (phase == 0) {
      restart(f);
    } else {
      advance(f);
    }
    phase = phase + 1 == plan->burst ? 0 : phase + 1;
    const double variance = f->uncertainty[0] + noise;
    double errors[] = {plan->values[t], 1, (double)t / plan->length};
    for (ptrdiff_t k = 0; k < f->columns; k++) {
      errors[k] -= f->states[k * f->order];
    }
    steps[STEP_VARIANCE] = variance;
    steps[STEP_PREDICTION] = f->states[0];
    memcpy(steps + STEP_ERRORS, errors + 1, 2 * sizeof *errors);
    if (isnan(errors[0])) {
      continue;
    }
    observe(f, errors, variance);
    s.yy += errors[0] * errors[0] / variance;
    for (ptrdiff_t i = 0; i < f->columns - 1; i++) {
      const double weighted = errors[1 + i] / variance;
      s.y[i] += weighted * errors[0];
      s.terms[i][0] += weighted * errors[1];
      s.terms[i][1] += weighted * errors[2];
    }
    product *= variance;
    if (++s.count % 16 == 0) {
      s.log_variances += log(product);
      product = 1;
    }
  }
  s.log_variances += log(product);
  return s;
}

void predict_series(const prediction_plan *plan, const noisy_ar model,
                    const int kept, double *work, double *fit,
                    double *predictions, double *variances) {
  const ptrdiff_t order = plan->order;
  filter f = {.order = order, .columns = plan->terms > 1 ? 3 : 1 + plan->terms};
  f.ar = work;
  f.covariances = f.ar + order;
  f.row = f.covariances + order;
  f.uncertainty = f.row + order;
  f.states = f.uncertainty + order * order;
  double *steps = f.states + 3 * order;
  describe_process(&f, model.psi);
  const error_sums s = run_filter(plan, &f, model.noise, steps);

  // The two terms made orthogonal; one that is absent has no inverse.
  const double first = plan->terms > 0 ? 1 / s.terms[0][0] : 0;
  const double overlap = s.terms[0][1] * first;
  const double second =
      plan->terms > 1 ? 1 / (s.terms[1][1] - overlap * s.terms[0][1]) : 0;
  const double slope = (s.y[1] - overlap * s.y[0]) * second;
  const double level = s.y[0] * first;
  const double squares =
      s.yy - level * s.y[0] - slope * (s.y[1] - overlap * s.y[0]);
  fit[MODEL_MEAN] = level - slope * overlap;
  fit[MODEL_SLOPE] = slope / plan->length;
  const int df = s.count - plan->terms;
  fit[MODEL_VARIANCE] = fmax(squares, 1e-15 * s.yy) / df;
  fit[MODEL_LIKELIHOOD] =
      0.5 * (log((first > 0 ? first : 1) * (second > 0 ? second : 1)) -
             s.log_variances - df * log(fit[MODEL_VARIANCE]));
  steps += (ptrdiff_t)(plan->length - kept) * STEP_FIELDS;
  for (int i = 0; i < kept; i++, steps += STEP_FIELDS) {
    const double one = steps[STEP_ERRORS];
    const double time = steps[STEP_ERRORS + 1] - overlap * one;
    predictions[i] = steps[STEP_PREDICTION] + level * one + slope * time;
    variances[i] =
        steps[STEP_VARIANCE] + one * one * first + time * time * second;
  }
}
