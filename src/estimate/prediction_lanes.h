// The lanes run along the models.
#ifndef SHORTLAG_PREDICTION_LANES_H
#define SHORTLAG_PREDICTION_LANES_H

#include "base/cholesky_lanes.h"
#include "base/levinson.h"
#include "estimate/prediction.h"

// The state is the last `order` values, the latest first. The columns are the
// terms of the mean and then the series, which all go through the same filter.
typedef struct {
  ptrdiff_t order, columns;
  vdouble *ar, *covariances, *row; // [order]
  vdouble *uncertainty;            // [order][order]
  vdouble *states;                 // [columns][order]
  vdouble *errors;                 // [columns]
  vdouble *products; // of the errors, over their variance: a lower triangle
  // [kept][columns + 1]: the terms' errors, the prediction and its variance
  vdouble *steps;
} kalman;

INLINE kalman new_kalman(const ptrdiff_t order, const ptrdiff_t columns,
                         vdouble *work) {
  kalman f = {order,
              columns,
              work,
              work + order,
              work + 2 * order,
              work + 3 * order,
              work + (3 + order) * order,
              NULL,
              NULL,
              NULL};
  f.errors = f.states + columns * order;
  f.products = f.errors + columns;
  f.steps = f.products + columns * (columns + 1) / 2;
  return f;
}

// From the partial autocorrelations, which are in `row`.
INLINE void describe_process(const kalman *f) {
  vdouble *r = f->covariances;
  vdouble unexplained = r[0] = splat(1);
  for (int k = 0; k < f->order; k++) {
    const vdouble psi = f->row[k];
    if (k + 1 < f->order) {
      r[k + 1] = psi * unexplained;
      for (int j = 0; j < k; j++) {
        r[k + 1] += f->ar[j] * r[k - j];
      }
    }
    EXTEND_AUTOREGRESSION(vdouble, f->ar, k, psi);
    unexplained *= (1 - psi) * (1 + psi);
  }
  for (int k = 0; k < f->order; k++) {
    r[k] /= unexplained;
  }
}

INLINE void restart_kalman(const kalman *f) {
  memset(f->states, 0, (size_t)(f->columns * f->order) * sizeof(vdouble));
  for (ptrdiff_t i = 0; i < f->order; i++) {
    for (ptrdiff_t j = 0; j < f->order; j++) {
      f->uncertainty[i * f->order + j] = f->covariances[i > j ? i - j : j - i];
    }
  }
}

INLINE vdouble autoregression(const kalman *f, const vdouble *past) {
  vdouble sum = f->ar[0] * past[0];
  for (ptrdiff_t j = 1; j < f->order; j++) {
    sum += f->ar[j] * past[j];
  }
  return sum;
}

// Writes `first`, and then all but the last of `from`.
INLINE void push_front(const kalman *f, const vdouble first,
                       const vdouble *from, vdouble *to) {
  for (ptrdiff_t j = f->order - 1; j > 0; j--) {
    to[j] = from[j - 1];
  }
  to[0] = first;
}

INLINE void advance_kalman(const kalman *f) {
  const ptrdiff_t order = f->order;
  for (ptrdiff_t k = 0; k < f->columns; k++) {
    vdouble *state = f->states + k * order;
    push_front(f, autoregression(f, state), state, state);
  }
  vdouble *p = f->uncertainty;
  for (ptrdiff_t i = 0; i < order; i++) {
    f->row[i] = autoregression(f, p + i * order);
  }
  for (ptrdiff_t i = order - 1; i > 0; i--) {
    push_front(f, f->row[i - 1], p + (i - 1) * order, p + i * order);
  }
  push_front(f, autoregression(f, f->row) + 1, f->row, p);
}

INLINE void observe_errors(const kalman *f, const vdouble precision) {
  const ptrdiff_t order = f->order;
  memcpy(f->row, f->uncertainty, (size_t)order * sizeof(vdouble));
  vdouble *product = f->products;
  for (ptrdiff_t k = 0; k < f->columns; k++) {
    const vdouble surprise = f->errors[k] * precision;
    for (ptrdiff_t i = 0; i < order; i++) {
      f->states[k * order + i] += f->row[i] * surprise;
    }
    for (ptrdiff_t j = 0; j <= k; j++) {
      *product++ += surprise * f->errors[j];
    }
  }
  for (ptrdiff_t i = 0; i < order; i++) {
    const vdouble gain = f->row[i] * precision;
    for (ptrdiff_t j = 0; j < order; j++) {
      f->uncertainty[i * order + j] -= gain * f->row[j];
    }
  }
}

INLINE double term_at(const prediction_plan *plan, const ptrdiff_t k,
                      const int t) {
  if (k < plan->line) {
    return k == 0 ? 1 : (double)t / plan->length;
  }
  return k < plan->terms ? plan->covariates[(k - plan->line) * plan->length + t]
                         : plan->values[t];
}

// Returns the sum of the log variances, and counts the values.
INLINE vdouble run_kalman(const prediction_plan *plan, const kalman *f,
                          const vdouble noise, int *count) {
  vdouble logs = {0};
  vdouble product = splat(1);
  vdouble *step = f->steps;
  memset(f->products, 0, (size_t)(step - f->products) * sizeof(vdouble));
  for (int t = 0, phase = 0; t < plan->length; t++) {
    if (phase == 0) {
      restart_kalman(f);
    } else {
      advance_kalman(f);
    }
    phase = phase + 1 == plan->burst ? 0 : phase + 1;
    const vdouble variance = f->uncertainty[0] + noise;
    for (ptrdiff_t k = 0; k < f->columns; k++) {
      f->errors[k] = term_at(plan, k, t) - f->states[k * f->order];
    }
    if (t >= plan->length - plan->kept) {
      memcpy(step, f->errors, (size_t)plan->terms * sizeof(vdouble));
      step[plan->terms] = f->states[plan->terms * f->order];
      step[f->columns] = variance;
      step += f->columns + 1;
    }
    if (!isnan(plan->values[t])) {
      observe_errors(f, 1 / variance);
      product *= variance;
      if (++*count % 16 == 0) {
        logs += vlog(product);
        product = splat(1);
      }
    }
  }
  return logs + vlog(product);
}

// The models from `first` on have their fields `stride` apart.
INLINE vdouble load_models(const ar_models *models, const int first,
                           const double *field, const ptrdiff_t stride) {
  vdouble x = {0};
  for (int lane = 0; lane < LANES && first + lane < models->count; lane++) {
    x[lane] = field[(first + lane) * stride];
  }
  return x;
}

INLINE void store_models(const ar_models *models, const int first,
                         const vdouble x, double *field,
                         const ptrdiff_t stride) {
  for (int lane = 0; lane < LANES && first + lane < models->count; lane++) {
    field[(first + lane) * stride] = x[lane];
  }
}

// `solved` is the last row of the products, solved with the factor of the rest.
static void store_predictions(const prediction_plan *plan, const kalman *f,
                              const ar_models *models, const int first,
                              vdouble *solved) {
  const int terms = plan->terms;
  for (int i = 0; i < plan->kept; i++) {
    vdouble *step = f->steps + i * (f->columns + 1);
    step[terms + 1] += solve_row(f->products, terms, step);
    for (int k = 0; k < terms; k++) {
      step[terms] += step[k] * solved[k];
    }
    store_models(models, first, step[terms], models->predictions + i,
                 plan->kept);
    store_models(models, first, step[terms + 1], models->variances + i,
                 plan->kept);
  }
  solve_back(f->products, terms, solved);
  for (int k = 0; k < terms; k++) {
    store_models(models, first, solved[k], models->coefficients + k, terms);
    vdouble *unit = f->errors;
    memset(unit, 0, (size_t)terms * sizeof *unit);
    unit[k] = splat(1);
    store_models(models, first, solve_rest(f->products, k, terms, unit),
                 models->uncertainty + k, terms);
  }
}

INLINE void predict_order(const prediction_plan *plan, const int order,
                          const ar_models *models, vdouble *work) {
  const kalman f = new_kalman(order, plan->terms + 1, work);
  vdouble *last = f.steps - f.columns;
  for (int first = 0; first < models->count; first += LANES) {
    for (int k = 0; k < order; k++) {
      f.row[k] = load_models(models, first, models->psi + k, order);
    }
    describe_process(&f);
    int count = 0;
    vdouble logs = run_kalman(
        plan, &f, load_models(models, first, models->noise, 1), &count);
    logs += factor_rows(f.products, plan->terms);
    const double df = count - plan->terms;
    const vdouble squares = last[plan->terms];
    const vdouble variance =
        vmax(squares - solve_row(f.products, plan->terms, last),
             1e-15 * squares + 1e-300) /
        df;
    store_models(models, first, variance, models->variance, 1);
    store_models(models, first, -0.5 * (logs + df * vlog(variance)),
                 models->likelihood, 1);
    if (plan->kept > 0) {
      store_predictions(plan, &f, models, first, last);
    }
  }
}

// A fixed order lets the compiler unroll the filter.
void KERNEL(predict_series)(const prediction_plan *plan,
                            const ar_models *models, double *work) {
  if (plan->order == 1) {
    predict_order(plan, 1, models, (vdouble *)work);
  } else if (plan->order == 2) {
    predict_order(plan, 2, models, (vdouble *)work);
  } else {
    predict_order(plan, plan->order, models, (vdouble *)work);
  }
}

#endif
