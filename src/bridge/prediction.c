#include "estimate/prediction.h"
#include "bridge/routines.h"
#include "infer/forecast.h"

#include <limits.h>
#include <math.h>

enum { MODELS_IN_TASK = 64 };

typedef struct {
  instruction_set isa;
  const prediction_plan *plans;
  ar_models all; // of the first series; those of the others follow
  scratch work;
} prediction_job;

static int tasks_per_series(const prediction_job *job) {
  return (job->all.count + MODELS_IN_TASK - 1) / MODELS_IN_TASK;
}

static void prediction_task(const void *data, const task current) {
  const prediction_job *job = data;
  const ar_models *all = &job->all;
  const int64_t series = current.index / tasks_per_series(job);
  const ptrdiff_t first =
      current.index % tasks_per_series(job) * MODELS_IN_TASK;
  const prediction_plan *plan = job->plans + series;
  const ptrdiff_t column = series * all->count + first;
  const int left = all->count - (int)first;
  const ar_models own = {left < MODELS_IN_TASK ? left : MODELS_IN_TASK,
                         all->psi + first * plan->order,
                         all->noise + first,
                         all->likelihood + column,
                         all->variance + column,
                         all->coefficients +
                             (plan->kept > 0) * column * plan->terms,
                         all->predictions + column * plan->kept,
                         all->variances + column * plan->kept};
  DISPATCH(job->isa, predict_series)
  (plan, &own, scratch_of(&job->work, current.thread));
}

static prediction_plan as_plan(SEXP series, const int order, SEXP spec) {
  prediction_plan plan = {.length = length_of(field(series, "x")),
                          .line = int_field(spec, "terms", 0, 2),
                          .order = order,
                          .kept = int_field(spec, "kept", 0, INT_MAX)};
  plan.values = doubles_field(series, "x", plan.kept > 0 ? plan.kept : 1);
  plan.burst = int_field(series, "burst", 1, INT_MAX);
  plan.covariates = doubles_field(series, "covariates", 0);
  plan.terms = plan.line + length_of(field(series, "covariates")) / plan.length;
  return plan;
}

// Every model, a column of `psi` each, on every one of a list of `series`. Only
// a lone series may have occasions kept.
SEXP ar_predictions(SEXP series, SEXP psi, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int count = TYPEOF(series) == VECSXP ? length_of(series) : 0;
  const int order = Rf_nrows(psi);
  const int models = Rf_ncols(psi);
  const int kept = int_field(spec, "kept", 0, count == 1 ? INT_MAX : 0);
  prediction_plan *plans = run.allocate((size_t)count + 1, sizeof *plans);
  ptrdiff_t vectors = 0;
  double steps = 0;
  for (int i = 0; i < count; i++) {
    plans[i] = as_plan(VECTOR_ELT(series, i), order, spec);
    const ptrdiff_t own = prediction_vectors(plans + i);
    vectors = own > vectors ? own : vectors;
    steps += plans[i].length * (20 + pow(order + plans[i].terms, 2)) / count;
  }
  const ptrdiff_t columns = (ptrdiff_t)count * models;
  const int terms = kept > 0 ? plans->terms : 0;
  const ar_models all = {models,
                         as_doubles(psi, 1),
                         doubles_field(spec, "noise", models),
                         new_doubles(&run, columns),
                         new_doubles(&run, columns),
                         new_doubles(&run, columns * terms),
                         new_doubles(&run, columns * kept),
                         new_doubles(&run, columns * kept)};
  const prediction_job job = {run.isa, plans, all, new_scratch(&run, vectors)};
  run_loop(&run,
           &(loop){.run_task = prediction_task,
                   .job = &job,
                   .count = (int64_t)count * tasks_per_series(&job),
                   .nanoseconds = steps * fmin(models, MODELS_IN_TASK) / 8});
  return pack_list((part[]){{"likelihood", all.likelihood, columns, VECTOR},
                            {"variance", all.variance, columns, VECTOR},
                            {"coefficients", all.coefficients, terms, models},
                            {"predictions", all.predictions, kept, models},
                            {"variances", all.variances, kept, models},
                            {0}});
}

// `found` is from ar_predictions(), with the steps ahead kept.
SEXP forecast_mixture(SEXP found, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  forecast_plan plan = {.models = length_of(field(spec, "likelihood")),
                        .steps = Rf_nrows(field(found, "predictions")),
                        .df = double_field(spec, "df"),
                        .likelihood = doubles_field(spec, "likelihood", 1),
                        .wanted = length_of(field(spec, "ahead")),
                        .levels = length_of(field(spec, "probabilities")),
                        .probabilities =
                            doubles_field(spec, "probabilities", 1)};
  const R_xlen_t cells = (R_xlen_t)plan.models * plan.steps;
  plan.variance = doubles_field(found, "variance", plan.models);
  plan.predictions = doubles_field(found, "predictions", cells);
  plan.variances = doubles_field(found, "variances", cells);
  plan.ahead = indices_field(&run, spec, "ahead", plan.wanted, plan.steps);
  const forecast f = mix_forecasts(&run, &plan);
  return pack_list(
      (part[]){{"weight", f.weight, plan.models, VECTOR},
               {"quantiles", f.quantiles, plan.wanted, plan.levels},
               {"spread", f.spread, plan.steps, VECTOR},
               {"growth", f.growth, plan.steps, VECTOR},
               {0}});
}
