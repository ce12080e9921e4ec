#include "resample/randomisation.h"

#include <R_ext/Utils.h>
#include <math.h>

// The `wanted` lowest values of a stream, in twice as much room.
typedef struct {
  int wanted, count;
  double bar; // only a lower value can be one of them
  double *values;
} lowest;

static lowest new_lowest(const runner *run, const int wanted) {
  return (lowest){wanted, 0, INFINITY, new_doubles(run, 2 * (ptrdiff_t)wanted)};
}

// Leaves the lower values before it.
static double nth_lowest(const lowest *kept, const int n) {
  rPsort(kept->values, kept->count, n - 1);
  return kept->values[n - 1];
}

static inline void offer(lowest *kept, const double value) {
  if (value < kept->bar || kept->count < kept->wanted) {
    kept->values[kept->count++] = value;
    if (kept->count == 2 * kept->wanted) {
      kept->bar = nth_lowest(kept, kept->wanted);
      kept->count = kept->wanted;
    }
  }
}

typedef struct {
  const randomisation_plan *plan;
  randomisation found;
  lowest below, above; // the roots: those above are negated
} tally;

static inline void tally_schedule(tally *sums, const double difference,
                                  const double overlap) {
  const randomisation_plan *plan = sums->plan;
  const bool both = plan->two_sided;
  const bool extreme =
      both ? fabs(difference) >= fabs(plan->observed) - plan->tolerance
           : difference >= plan->observed - plan->tolerance;
  const bool twin = (both ? fabs(overlap) : overlap) == 1;
  sums->found.defined++;
  sums->found.extreme += extreme;
  sums->found.always_extreme += twin;
  const double middle = (DIFFERENCE_CELLS - 1) / 2.0;
  const double within = difference < -1 ? -1 : difference > 1 ? 1 : difference;
  double *cell = sums->found.cells +
                 CELL_FIELDS * (ptrdiff_t)(middle * (within + 1) + 0.5);
  cell[CELL_COUNT]++;
  cell[CELL_EXTREME] += extreme;
  cell[CELL_SUM] += difference;

  const double c = difference - plan->observed * overlap;
  const double meets = twin ? INFINITY : c / (1 - overlap);
  const double mirrors = twin   ? -INFINITY
                         : both ? -c / (1 + overlap)
                                : -INFINITY;
  offer(&sums->above, meets > mirrors ? -meets : -mirrors);
  offer(&sums->below, meets < mirrors ? meets : mirrors);
}

// Schedules are walked in parallel and tallied in order, so many at a time.
enum { BATCH_BLOCKS = 256 };

typedef struct {
  instruction_set isa;
  schedule_walk walk;
  uint64_t seed;
  int64_t first, total; // the batch's first block; all the schedules
  scratch work;
  double *difference, *overlap;
} walk_job;

static void walk_block(const void *data, const task current) {
  const walk_job *job = data;
  const block b =
      nth_block(job->seed, job->first + current.index, WALK_ROUNDS, job->total);
  const ptrdiff_t at = current.index * block_size(WALK_ROUNDS);
  DISPATCH(job->isa, walk_schedules)
  (&job->walk, &b, scratch_of(&job->work, current.thread), job->difference + at,
   job->overlap + at);
}

// How many schedules must be as extreme for p to lie above alpha.
static int fewest_accepting(const double alpha, const double count) {
  return (int)fmin(floor(alpha * count * (1 + 1e-12)) + 1, count);
}

randomisation test_randomisation(const runner *run, const schedules *space,
                                 const randomisation_plan *plan) {
  const schedule_walk walk = plan_walk(run, space, plan->draws == 0);
  const int size = block_size(WALK_ROUNDS);
  const int64_t batch = (int64_t)BATCH_BLOCKS * size;
  const int64_t total = plan->draws + (int64_t)walk.numbered;
  const int64_t room = total < batch ? total + size : batch;
  walk_job job = {run->isa,
                  walk,
                  plan->seed,
                  0,
                  total,
                  new_scratch(run, (ptrdiff_t)WALK_ROUNDS * space->starts),
                  new_doubles(run, room),
                  new_doubles(run, room)};
  const int wanted = fewest_accepting(plan->alpha, (double)total + 1);
  tally sums = {
      plan,
      {.cells = new_doubles(run, (ptrdiff_t)DIFFERENCE_CELLS * CELL_FIELDS)},
      new_lowest(run, wanted),
      new_lowest(run, wanted)};
  if (plan->draws > 0) {
    tally_schedule(&sums, plan->observed, 1);
  }
  for (int64_t done = 0; done < total; done += batch) {
    const int64_t count = total - done < batch ? total - done : batch;
    const runner part = part_of_run(run, (double)done / (double)total,
                                    (double)count / (double)total);
    job.first = done / size;
    run_loop(&part, &(loop){.run_task = walk_block,
                            .job = &job,
                            .count = block_count(count, WALK_ROUNDS),
                            .nanoseconds = 2.0 * size * space->length});
    for (int64_t i = 0; i < count; i++) {
      if (!isnan(job.difference[i])) {
        tally_schedule(&sums, job.difference[i], job.overlap[i]);
      }
    }
  }
  const int n = fewest_accepting(plan->alpha, sums.found.defined);
  sums.found.lower = n > 0 ? plan->observed + nth_lowest(&sums.above, n) : NAN;
  sums.found.upper = n > 0 ? plan->observed - nth_lowest(&sums.below, n) : NAN;
  return sums.found;
}
