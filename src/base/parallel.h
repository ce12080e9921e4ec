// The one parallel loop, and the services that its caller lends to a job.
#ifndef SHORTLAG_PARALLEL_H
#define SHORTLAG_PARALLEL_H

#include "base/dispatch.h"
#include "base/helpers.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
  instruction_set isa;
  int threads; // at most MAX_THREADS
  // Vector-aligned memory, not cleared, that the caller owns and releases.
  void *(*allocate)(size_t count, size_t size);
  // Called between waves of tasks, on the main thread. It does not return if
  // the user interrupts. May be NULL.
  void (*pause)(void *context, double fraction_done);
  void *context;
  // The shares of the whole job that lie before and after this part of it.
  double before, after;
} runner;

typedef struct {
  int64_t index;
  int thread;
  double *sums; // [sum_count], starting at zero; NULL if the loop has none
} task;

typedef void (*task_function)(const void *job, task current);

typedef struct {
  task_function run_task;
  const void *job;
  int64_t count;
  double nanoseconds; // rough time of one task; it affects only the schedule
  int sum_count;
  double *totals; // [sum_count]; the tasks' sums are added here, in task order
} loop;

// Allocates only if the loop has sums.
void run_loop(const runner *run, const loop *work);

// A runner for loops inside a task: one thread, no pauses and no allocation.
runner nested_runner(const runner *run);

// A runner for tasks that call R's own functions: one thread, R's.
runner serial_runner(const runner *run);

// A runner whose loops report their progress as the `share` of a job that
// begins at `start`.
runner part_of_run(const runner *run, double start, double share);

// Rounds up to whole vectors.
static inline int padded(const int count) {
  return (count + MAX_LANES - 1) / MAX_LANES * MAX_LANES;
}

// These two allocate memory that is set to zero.
double *new_doubles(const runner *run, ptrdiff_t count);
int *new_ints(const runner *run, ptrdiff_t count);

// Work space of `vectors` vectors for each thread.
typedef struct {
  double *memory;
  ptrdiff_t stride;
} scratch;

scratch new_scratch(const runner *run, ptrdiff_t vectors);

static inline double *scratch_of(const scratch *space, const int thread) {
  return space->memory + thread * space->stride;
}

#endif
