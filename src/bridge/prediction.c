#include "estimate/prediction.h"
#include "bridge/routines.h"

#include <limits.h>

typedef struct {
  prediction_plan plan;
  const double *psi;
  scratch work;
  double *predictions, *variances;
} prediction_job;

static void prediction_task(const void *data, const task current) {
  const prediction_job *job = data;
  const prediction_plan *plan = &job->plan;
  const ptrdiff_t first = current.index * plan->length;
  predict_series(plan, job->psi + current.index * plan->order,
                 scratch_of(&job->work, current.thread),
                 job->predictions + first * plan->columns,
                 job->variances + first);
}

// A column of `psi` for each model, and one of each result for each model and
// column of `values`.
SEXP ar_predictions(SEXP values, SEXP psi, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int length = Rf_nrows(values);
  const int models = Rf_ncols(psi);
  prediction_job job = {.plan = {.length = length,
                                 .burst = int_field(spec, "burst", 1, INT_MAX),
                                 .columns = Rf_ncols(values),
                                 .values = as_doubles(values, 1),
                                 .order = Rf_nrows(psi),
                                 .noise = double_field(spec, "noise")},
                        .psi = as_doubles(psi, 1)};
  const int columns = job.plan.columns * models;
  job.work = new_scratch(&run, prediction_doubles(&job.plan) / MAX_LANES + 1);
  job.predictions = new_doubles(&run, (ptrdiff_t)length * columns);
  job.variances = new_doubles(&run, (ptrdiff_t)length * models);
  run_loop(&run, &(loop){.run_task = prediction_task,
                         .job = &job,
                         .count = models,
                         .nanoseconds = 2.0 * length *
                                        (double)prediction_doubles(&job.plan)});
  return pack_list((part[]){{"predictions", job.predictions, length, columns},
                            {"variances", job.variances, length, models},
                            {0}});
}
