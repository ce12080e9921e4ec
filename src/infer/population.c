#include "infer/population.h"

#include "base/weights.h"

#include <math.h>

enum { CASES_IN_TASK = 32, MOST_ROUNDS = 12 };
enum { CENTRE, SPREAD, AXES };

typedef struct {
  double low[AXES], high[AXES];
} window;

static const window WHOLE = {{-1, 0}, {1, 0.5}};

// The window closes in on the candidates within this log-likelihood of the
// best, plus a margin, until they fill enough of it. These trade the tails of
// the weights against the fineness of the lattice.
static const double LIKELY_LOGS = 11;
static const double MARGIN = 0.07;
static const double FULL_ENOUGH = 0.6;

// Keeps the prior finite at no spread.
static const double PRIOR_OFFSET = 0.01;

// A normal narrower than this many steps of the grid would fall between them.
static const double LEAST_STEPS = 0.6;

// The lowest of the lattice, as a share of its height, stands for no spread.
static const double NO_SPREAD = 0.04;

typedef struct {
  instruction_set isa;
  const population_plan *plan;
  double *shares; // [values][POPULATIONS]
  double place[AXES][POPULATIONS];
} candidates;

// Covers the window evenly, on a lattice of Fibonacci's kind.
static void place_candidates(const window *w, candidates *c,
                             const populations *out) {
  const population_plan *plan = c->plan;
  const double least = LEAST_STEPS * (plan->value[1] - plan->value[0]);
  for (int i = 0; i < POPULATIONS; i++) {
    const double centre =
        w->low[CENTRE] +
        (i + 0.5) / POPULATIONS * (w->high[CENTRE] - w->low[CENTRE]);
    double spread = w->low[SPREAD] + fmod((i + 1) * 0.618034, 1) *
                                         (w->high[SPREAD] - w->low[SPREAD]);
    spread *= spread >= NO_SPREAD * w->high[SPREAD] || w->low[SPREAD] > 0;
    double total = 0;
    double sum = 0;
    double squares = 0;
    for (ptrdiff_t k = 0; k < plan->values; k++) {
      const double apart = centre - plan->value[k];
      const double share = exp(
          fmax(-0.5 * apart * apart / (spread * spread + least * least), -200));
      c->shares[k * POPULATIONS + i] = share;
      total += share;
      sum += share * plan->value[k];
      squares += share * plan->value[k] * plan->value[k];
    }
    for (ptrdiff_t k = 0; k < plan->values; k++) {
      c->shares[k * POPULATIONS + i] /= total;
    }
    c->place[CENTRE][i] = centre;
    c->place[SPREAD][i] = spread;
    out->mean[i] = sum / total;
    out->variance[i] =
        (spread > 0) *
        fmax(squares / total - pow(sum / total, 2) - least * least, 0);
  }
}

static void population_task(const void *data, const task current) {
  const candidates *c = data;
  const int from = (int)current.index * CASES_IN_TASK;
  const int left = c->plan->cases - from;
  DISPATCH(c->isa, add_cases)
  (c->plan, c->shares, from,
   from + (left < CASES_IN_TASK ? left : CASES_IN_TASK), current.sums);
}

static void sum_over_cases(const runner *run, const candidates *c,
                           populations *out) {
  const population_plan *plan = c->plan;
  double sums[POPULATION_FIELDS][POPULATIONS] = {{0}};
  run_loop(
      run,
      &(loop){.run_task = population_task,
              .job = c,
              .count = (plan->cases + CASES_IN_TASK - 1) / CASES_IN_TASK,
              .nanoseconds = 0.2 * CASES_IN_TASK * plan->values * POPULATIONS,
              .sum_count = POPULATION_FIELDS * POPULATIONS,
              .totals = (double *)sums});
  out->peak = largest(sums[POPULATION_LIKELIHOOD], POPULATIONS);
  for (int i = 0; i < POPULATIONS; i++) {
    out->logs[i] = sums[POPULATION_LIKELIHOOD][i] - out->peak;
    out->sample_mean[i] = sums[POPULATION_MEANS][i] / plan->cases;
    out->sample_variance[i] =
        fmax(sums[POPULATION_VARIANCES][i], 0) / plan->cases / plan->cases;
  }
}

// Returns the share of the window's area that is left.
static double narrow(const candidates *c, const double *logs, window *w) {
  double left = 1;
  for (int axis = 0; axis < AXES; axis++) {
    const double width = w->high[axis] - w->low[axis];
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < POPULATIONS; i++) {
      if (logs[i] > -LIKELY_LOGS) {
        low = fmin(low, c->place[axis][i]);
        high = fmax(high, c->place[axis][i]);
      }
    }
    w->low[axis] = fmax(low - MARGIN * width, WHOLE.low[axis]);
    w->high[axis] = fmin(high + MARGIN * width, WHOLE.high[axis]);
    left *= (w->high[axis] - w->low[axis]) / width;
  }
  return left;
}

populations weigh_populations(const runner *run, const population_plan *plan) {
  populations out = {
      new_doubles(run, POPULATIONS),  new_doubles(run, POPULATIONS),
      new_doubles(run, POPULATIONS),  new_doubles(run, POPULATIONS),
      new_doubles(run, POPULATIONS),  new_doubles(run, POPULATIONS),
      new_doubles(run, plan->values), 0};
  candidates c = {.isa = run->isa,
                  .plan = plan,
                  .shares =
                      new_doubles(run, (ptrdiff_t)plan->values * POPULATIONS)};
  window w = WHOLE;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    place_candidates(&w, &c, &out);
    sum_over_cases(run, &c, &out);
    if (narrow(&c, out.logs, &w) > FULL_ENOUGH) {
      break;
    }
  }
  for (int i = 0; i < POPULATIONS; i++) {
    out.weight[i] = out.logs[i] -
                    plan->prior_power * log(c.place[SPREAD][i] + PRIOR_OFFSET);
  }
  weigh_logs(out.weight, POPULATIONS);
  for (ptrdiff_t k = 0; k < plan->values; k++) {
    out.mixed[k] =
        weighted_total(out.weight, c.shares + k * POPULATIONS, POPULATIONS);
  }
  return out;
}
