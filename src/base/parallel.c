#include "base/parallel.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

// Longer waves answer an interrupt later; shorter ones wake threads more often.
static const double WAVE_NANOSECONDS = 5e7;
static const double MAX_WAVE_TASKS = 1024;

// A few times what it takes to wake a thread and wait for it.
static const double NANOSECONDS_WORTH_A_THREAD = 1e5;

typedef struct {
  const loop *work;
  int64_t first;
  int count;
  double *sums;
  atomic_int next_task, next_thread;
} wave;

static void take_tasks(void *shared) {
  wave *w = shared;
  const ptrdiff_t stride = padded(w->work->sum_count);
  const int thread = w->next_thread++;
  for (int i = w->next_task++; i < w->count; i = w->next_task++) {
    double *sums = w->sums ? w->sums + i * stride : NULL;
    w->work->run_task(w->work->job, (task){w->first + i, thread, sums});
  }
}

// Adding in task order makes the totals independent of the thread count.
static void collect_sums(const loop *work, const int count, double *sums) {
  const ptrdiff_t stride = padded(work->sum_count);
  for (int i = 0; i < count; i++) {
    for (int k = 0; k < work->sum_count; k++) {
      work->totals[k] += sums[i * stride + k];
    }
  }
  memset(sums, 0, (size_t)(count * stride) * sizeof *sums);
}

void run_loop(const runner *run, const loop *work) {
  const double tasks = (double)work->count;
  const bool shared =
      tasks > 1 && tasks * work->nanoseconds > NANOSECONDS_WORTH_A_THREAD;
  const int threads = shared ? run->threads : 1;
  const double per_thread = ceil(WAVE_NANOSECONDS / work->nanoseconds);
  const int most = (int)fmin(tasks, threads * fmin(per_thread, MAX_WAVE_TASKS));
  double *sums = NULL;
  if (work->sum_count > 0) {
    sums = new_doubles(run, (ptrdiff_t)most * padded(work->sum_count));
  }
  for (int64_t done = 0; done < work->count;) {
    const int64_t left = work->count - done;
    const int count = left < most ? (int)left : most;
    share_work(take_tasks, &(wave){work, done, count, sums, 0, 0},
               threads < count ? threads : count);
    if (sums) {
      collect_sums(work, count, sums);
    }
    done += count;
    if (run->pause) {
      const double share = 1 - run->before - run->after;
      run->pause(run->context, run->before + share * (double)done / tasks);
    }
  }
}

runner nested_runner(const runner *run) {
  return (runner){.isa = run->isa, .threads = 1};
}

runner serial_runner(const runner *run) {
  runner serial = *run;
  serial.threads = 1;
  return serial;
}

runner part_of_run(const runner *run, const double start, const double share) {
  runner part = *run;
  part.before = start;
  part.after = 1 - start - share;
  return part;
}

static void *new_zeros(const runner *run, const size_t count,
                       const size_t size) {
  return memset(run->allocate(count, size), 0, count * size);
}

double *new_doubles(const runner *run, const ptrdiff_t count) {
  return new_zeros(run, (size_t)count, sizeof(double));
}

int *new_ints(const runner *run, const ptrdiff_t count) {
  return new_zeros(run, (size_t)count, sizeof(int));
}

scratch new_scratch(const runner *run, const ptrdiff_t vectors) {
  // The margin keeps one thread's prefetcher out of the next thread's space.
  const ptrdiff_t margin = 16;
  const ptrdiff_t stride = (vectors + margin) * MAX_LANES;
  return (scratch){new_doubles(run, stride * run->threads), stride};
}
