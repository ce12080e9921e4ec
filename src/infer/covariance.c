#include "infer/covariance.h"

#include <string.h>

typedef struct {
  const panel_shocks *panel;
  int *first;   // [cases + 1]: each case's first point
  int *earlier; // [points]: the last point before it in its slot, or -1
  scratch work;
} covariance_job;

// What two cases have summed over their slots. The products of their weights
// come last.
enum { SHARED_SLOTS, SHOCK_PRODUCTS, WEIGHT_PRODUCTS };

// The pairs of one case with each case before it.
static void pair_case(const void *data, const task current) {
  const covariance_job *job = data;
  const panel_shocks *p = job->panel;
  const ptrdiff_t width = WEIGHT_PRODUCTS + p->sums;
  double *pairs = scratch_of(&job->work, current.thread);
  memset(pairs, 0, (size_t)((current.index + 1) * width) * sizeof *pairs);
  for (int i = job->first[current.index]; i < job->first[current.index + 1];
       i++) {
    for (int j = job->earlier[i]; j >= 0; j = job->earlier[j]) {
      double *pair = pairs + p->of_case[j] * width;
      pair[SHARED_SLOTS]++;
      pair[SHOCK_PRODUCTS] += p->shocks[i] * p->shocks[j];
      for (ptrdiff_t k = 0; k < p->sums; k++) {
        pair[WEIGHT_PRODUCTS + k] +=
            p->weights[k * p->points + i] * p->weights[k * p->points + j];
      }
    }
  }
  for (const double *pair = pairs; pair < pairs + current.index * width;
       pair += width) {
    for (int k = 0; k < p->sums && pair[SHARED_SLOTS] > 0; k++) {
      current.sums[k] += 2 * pair[SHOCK_PRODUCTS] / pair[SHARED_SLOTS] *
                         pair[WEIGHT_PRODUCTS + k];
    }
  }
}

void add_covariances(const runner *run, const panel_shocks *panel,
                     double *variances) {
  const ptrdiff_t doubles =
      (ptrdiff_t)panel->cases * (WEIGHT_PRODUCTS + panel->sums);
  const covariance_job job = {panel, new_ints(run, panel->cases + 1),
                              new_ints(run, panel->points),
                              new_scratch(run, doubles / MAX_LANES + 1)};
  int *after_last = new_ints(run, panel->slots);
  for (int i = 0; i < panel->points; i++) {
    job.earlier[i] = after_last[panel->of_slot[i]] - 1;
    after_last[panel->of_slot[i]] = i + 1;
    job.first[panel->of_case[i] + 1]++;
  }
  for (int i = 0; i < panel->cases; i++) {
    job.first[i + 1] += job.first[i];
  }
  loop work = {.run_task = pair_case,
               .job = &job,
               .count = panel->cases,
               .nanoseconds = (double)panel->points * panel->sums,
               .sum_count = panel->sums};
  work.totals = variances;
  run_loop(run, &work);
}
