#include "infer/population.h"

enum { CASES_IN_TASK = 32 };

typedef struct {
  instruction_set isa;
  const population_plan *plan;
} population_job;

static void population_task(const void *data, const task current) {
  const population_job *job = data;
  const int from = (int)current.index * CASES_IN_TASK;
  const int left = job->plan->cases - from;
  DISPATCH(job->isa, add_cases)
  (job->plan, from, from + (left < CASES_IN_TASK ? left : CASES_IN_TASK),
   current.sums);
}

void sum_over_cases(const runner *run, const population_plan *plan,
                    double *sums) {
  loop work = {.run_task = population_task,
               .job = &(population_job){run->isa, plan},
               .count = (plan->cases + CASES_IN_TASK - 1) / CASES_IN_TASK,
               .nanoseconds =
                   0.2 * CASES_IN_TASK * plan->values * plan->populations,
               .sum_count = POPULATION_FIELDS * plan->populations};
  work.totals = sums;
  run_loop(run, &work);
}
