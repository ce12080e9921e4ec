#include "estimate/prediction.h"

#include <math.h>

enum { MODELS_IN_TASK = 64 };

typedef struct {
  instruction_set isa;
  const prediction_plan *plans;
  const ar_models *all;
  scratch work;
} prediction_job;

static int tasks_per_series(const prediction_job *job) {
  return (job->all->count + MODELS_IN_TASK - 1) / MODELS_IN_TASK;
}

static void prediction_task(const void *data, const task current) {
  const prediction_job *job = data;
  const ar_models *all = job->all;
  const int64_t series = current.index / tasks_per_series(job);
  const ptrdiff_t first =
      current.index % tasks_per_series(job) * MODELS_IN_TASK;
  const prediction_plan *plan = job->plans + series;
  const ptrdiff_t column = series * all->count + first;
  const ptrdiff_t terms = plan->kept > 0 ? column * plan->terms : 0;
  const int left = all->count - (int)first;
  const ar_models own = {left < MODELS_IN_TASK ? left : MODELS_IN_TASK,
                         all->psi + first * plan->order,
                         all->noise + first,
                         all->likelihood + column,
                         all->variance + column,
                         all->coefficients + terms,
                         all->uncertainty + terms,
                         all->predictions + column * plan->kept,
                         all->variances + column * plan->kept};
  DISPATCH(job->isa, predict_series)
  (plan, &own, scratch_of(&job->work, current.thread));
}

ar_models new_ar_models(const runner *run, const prediction_plan *plans,
                        const int series, const int count, const double *psi,
                        const double *noise) {
  const ptrdiff_t columns = (ptrdiff_t)series * count;
  const int kept = series > 0 ? plans->kept : 0;
  const ptrdiff_t terms = kept > 0 ? columns * plans->terms : 0;
  return (ar_models){count,
                     psi,
                     noise,
                     new_doubles(run, columns),
                     new_doubles(run, columns),
                     new_doubles(run, terms),
                     new_doubles(run, terms),
                     new_doubles(run, columns * kept),
                     new_doubles(run, columns * kept)};
}

void predict_all(const runner *run, const prediction_plan *plans,
                 const int series, const ar_models *all) {
  ptrdiff_t vectors = 0;
  double steps = 0;
  for (const prediction_plan *p = plans; p < plans + series; p++) {
    vectors = prediction_vectors(p) > vectors ? prediction_vectors(p) : vectors;
    steps += p->length * (20 + pow(p->order + p->terms, 2)) / series;
  }
  const prediction_job job = {run->isa, plans, all, new_scratch(run, vectors)};
  run_loop(run, &(loop){.run_task = prediction_task,
                        .job = &job,
                        .count = (int64_t)series * tasks_per_series(&job),
                        .nanoseconds =
                            steps * fmin(all->count, MODELS_IN_TASK) / 8});
}
