#include "infer/forecast.h"

#include "base/weights.h"
#include "infer/t_mixture.h"

#include <math.h>

typedef struct {
  const forecast_plan *plan;
  forecast out;
  double *centre, *scale, *df; // [models], work space
} forecast_job;

static t_mixture mixture_at(const forecast_job *job, const ptrdiff_t step) {
  const forecast_plan *plan = job->plan;
  for (ptrdiff_t k = 0; k < plan->models; k++) {
    const ptrdiff_t at = k * plan->steps + step;
    job->centre[k] = plan->predictions[at];
    job->scale[k] = sqrt(plan->variances[at] * plan->variance[k]);
    job->df[k] = plan->df;
  }
  return (t_mixture){plan->models, job->out.weight, job->centre, job->scale,
                     job->df};
}

static void quantile_task(const void *data, const task current) {
  const forecast_job *job = data;
  const forecast_plan *plan = job->plan;
  const t_mixture m = mixture_at(job, plan->ahead[current.index]);
  for (ptrdiff_t level = 0; level < plan->levels; level++) {
    job->out.quantiles[level * plan->wanted + current.index] =
        mixture_quantile(&m, plan->probabilities[level]);
  }
}

forecast mix_forecasts(const runner *run, const forecast_plan *plan) {
  const int models = plan->models;
  const forecast out = {
      new_doubles(run, models),
      new_doubles(run, (ptrdiff_t)plan->levels * plan->wanted),
      new_doubles(run, plan->steps), new_doubles(run, plan->steps)};
  const forecast_job job = {plan, out, new_doubles(run, models),
                            new_doubles(run, models), new_doubles(run, models)};
  for (int k = 0; k < models; k++) {
    out.weight[k] = plan->likelihood[k];
  }
  weigh_logs(out.weight, models);
  for (ptrdiff_t step = 0; step < plan->steps; step++) {
    const t_mixture m = mixture_at(&job, step);
    out.spread[step] =
        mixture_spread(&m, weighted_total(m.weight, m.centre, models));
    for (ptrdiff_t k = 0; k < models; k++) {
      const double *own = plan->variances + k * plan->steps;
      out.growth[step] += out.weight[k] * log(own[step] / own[0]);
    }
  }
  const runner serial = serial_runner(run);
  run_loop(&serial, &(loop){.run_task = quantile_task,
                            .job = &job,
                            .count = plan->wanted,
                            .nanoseconds = 1e3 * models * plan->levels});
  return out;
}
