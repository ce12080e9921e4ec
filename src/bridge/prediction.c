#include "estimate/prediction.h"
#include "bridge/routines.h"
#include "infer/forecast.h"

#include <limits.h>

enum { MODELS_IN_TASK = 64 };

typedef struct {
  const prediction_plan *plans;
  int models, kept;
  const double *psi, *noise;
  scratch work;
  double *fits, *predictions, *variances;
} prediction_job;

static int tasks_per_series(const prediction_job *job) {
  return (job->models + MODELS_IN_TASK - 1) / MODELS_IN_TASK;
}

static void prediction_task(const void *data, const task current) {
  const prediction_job *job = data;
  const int64_t series = current.index / tasks_per_series(job);
  const ptrdiff_t first =
      current.index % tasks_per_series(job) * MODELS_IN_TASK;
  const prediction_plan *plan = job->plans + series;
  for (ptrdiff_t k = first; k < first + MODELS_IN_TASK && k < job->models;
       k++) {
    const ptrdiff_t column = series * job->models + k;
    predict_series(plan, (noisy_ar){job->psi + k * plan->order, job->noise[k]},
                   job->kept, scratch_of(&job->work, current.thread),
                   job->fits + column * MODEL_FIELDS,
                   job->predictions + column * job->kept,
                   job->variances + column * job->kept);
  }
}

// Every model, a column of `psi` each, on every one of a list of `series`.
SEXP ar_predictions(SEXP series, SEXP psi, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int count = TYPEOF(series) == VECSXP ? length_of(series) : 0;
  const int order = Rf_nrows(psi);
  prediction_job job = {.models = Rf_ncols(psi),
                        .kept = int_field(spec, "kept", 0, INT_MAX),
                        .psi = as_doubles(psi, 1)};
  job.noise = doubles_field(spec, "noise", job.models);
  const double *bursts = doubles_field(spec, "bursts", count);
  prediction_plan *plans = run.allocate((size_t)count + 1, sizeof *plans);
  int longest = 0;
  for (int i = 0; i < count; i++) {
    SEXP values = VECTOR_ELT(series, i);
    const int length = length_of(values);
    plans[i] = (prediction_plan){
        .length = length,
        .burst = bursts[i] >= 1 && bursts[i] < length ? (int)bursts[i] : length,
        .values = as_doubles(values, job.kept),
        .terms = int_field(spec, "terms", 0, 2),
        .order = order};
    longest = length > longest ? length : longest;
  }
  const ptrdiff_t columns = (ptrdiff_t)count * job.models;
  job.plans = plans;
  job.work =
      new_scratch(&run, prediction_doubles(order, longest) / MAX_LANES + 1);
  job.fits = new_doubles(&run, columns * MODEL_FIELDS);
  job.predictions = new_doubles(&run, columns * job.kept);
  job.variances = new_doubles(&run, columns * job.kept);
  const int each = job.models < MODELS_IN_TASK ? job.models : MODELS_IN_TASK;
  run_loop(&run,
           &(loop){.run_task = prediction_task,
                   .job = &job,
                   .count = (int64_t)count * tasks_per_series(&job),
                   .nanoseconds = (20.0 + order * order) * longest * each});
  static name_list names = {[MODEL_LIKELIHOOD] = "likelihood",
                            [MODEL_VARIANCE] = "variance",
                            [MODEL_MEAN] = "mean",
                            [MODEL_SLOPE] = "slope",
                            [MODEL_FIELDS] = NULL};
  SEXP out = PROTECT(pack_list(
      (part[]){{"predictions", job.predictions, job.kept, (int)columns},
               {"variances", job.variances, job.kept, (int)columns},
               {0}}));
  out = with_element(out, "fits", pack_records(job.fits, columns, names));
  UNPROTECT(1);
  return out;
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
  plan.variance = doubles_field(field(found, "fits"), "variance", plan.models);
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
