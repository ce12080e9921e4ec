#include "estimate/ar_orders.h"

#include "base/least_squares.h"
#include "base/weights.h"

#include <math.h>
#include <string.h>

// The search is in the atanh of the partial autocorrelations. Each round tries
// a step and three halvings of it.
enum { MOST_ROUNDS = 20, TRIALS = 4 };
static const double NUDGE = 1e-6;

// Past this, partial autocorrelations are within 0.005 of the boundary.
static const double FURTHEST = 3;

// A round must gain this much, about twice a log-likelihood.
static const double LEAST_GAIN = 1e-3;

typedef struct {
  instruction_set isa;
  prediction_plan series;
  int seen;
  double *points, *psi; // [models][order]: atanh(psi), and psi
  ar_models models;
  double *errors; // [models][seen]
  scratch work;
  least_squares step;
} search;

// Writes the errors at the first `count` points.
static void find_errors(search *s, const int count) {
  const int length = s->series.length;
  for (int k = 0; k < count * s->series.order; k++) {
    s->psi[k] = tanh(s->points[k]);
  }
  s->models.count = count;
  DISPATCH(s->isa, predict_series)(&s->series, &s->models, s->work.memory);
  double *error = s->errors;
  for (ptrdiff_t k = 0; k < count; k++) {
    const double *variance = s->models.variances + k * length;
    double logs = 0;
    for (int t = 0; t < length; t++) {
      logs += isnan(s->series.values[t]) ? 0 : log(variance[t]);
    }
    const double typical = exp(logs / s->seen);
    for (int t = 0; t < length; t++) {
      if (!isnan(s->series.values[t])) {
        *error++ =
            (s->series.values[t] - s->models.predictions[k * length + t]) *
            sqrt(typical / variance[t]);
      }
    }
  }
}

static double squares_at(const search *s, const ptrdiff_t point) {
  const double *errors = s->errors + point * s->seen;
  return weighted_total(errors, errors, s->seen);
}

// Leaves the step from z[order] as the coefficients, and returns z's squares.
static double find_step(search *s, const double *z) {
  const int order = s->series.order;
  for (int k = 0; k < (order + 1) * order; k++) {
    s->points[k] = z[k % order] + NUDGE * (k / order == k % order + 1);
  }
  find_errors(s, order + 1);
  for (ptrdiff_t i = 0; i < s->seen; i++) {
    s->step.values[i] = -s->errors[i];
    for (ptrdiff_t k = 0; k < order; k++) {
      s->step.columns[k * s->seen + i] =
          (s->errors[(k + 1) * s->seen + i] - s->errors[i]) / NUDGE;
    }
  }
  s->step.terms = order;
  solve_least_squares(&s->step, LM_TOLERANCE);
  return squares_at(s, 0);
}

// Moves z[order] downhill, and returns its squares.
static double descend(search *s, double *z) {
  const int order = s->series.order;
  double squares = 0;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    squares = find_step(s, z);
    double longest = 1;
    for (int k = 0; k < order; k++) {
      longest = fmax(longest, fabs(s->step.coefficients[k]));
    }
    for (int k = 0; k < TRIALS * order; k++) {
      const double move =
          ldexp(s->step.coefficients[k % order] / longest, -(k / order));
      s->points[k] = fmin(fmax(z[k % order] + move, -FURTHEST), FURTHEST);
    }
    find_errors(s, TRIALS);
    ptrdiff_t best = 0;
    for (int k = 1; k < TRIALS; k++) {
      best = squares_at(s, k) < squares_at(s, best) ? k : best;
    }
    if (!(squares_at(s, best) < squares * (1 - LEAST_GAIN / s->seen))) {
      break;
    }
    memcpy(z, s->points + best * order, (size_t)order * sizeof *z);
    squares = squares_at(s, best);
  }
  return squares;
}

void fit_ar_orders(const runner *run, const prediction_plan series,
                   double *squares) {
  const ptrdiff_t most = series.order + TRIALS;
  search s = {.isa = run->isa,
              .series = series,
              .points = new_doubles(run, most * series.order),
              .psi = new_doubles(run, most * series.order),
              .errors = new_doubles(run, most * series.length),
              .work = new_scratch(run, prediction_vectors(&series))};
  for (int t = 0; t < series.length; t++) {
    s.seen += !isnan(series.values[t]);
  }
  s.models =
      new_ar_models(run, &series, 1, (int)most, s.psi, new_doubles(run, most));
  s.step = new_least_squares(run, s.seen, series.order, 1);
  double *z = new_doubles(run, series.order);
  for (s.series.order = 1; s.series.order <= series.order; s.series.order++) {
    squares[s.series.order - 1] = descend(&s, z);
    if (run->pause) {
      run->pause(run->context, (double)s.series.order / series.order);
    }
  }
}
