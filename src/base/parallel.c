#include "base/parallel.h"

#include <math.h>
#include <string.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static const double WAVE_NANOSECONDS = 5e7;
static const double NANOSECONDS_WORTH_A_THREAD = 5e4;
static const double MAX_WAVE_TASKS = 1024;

static void run_task(const loop *work, const int64_t first, const int i,
                     const int thread, double *sums) {
  const ptrdiff_t stride = padded(work->sum_count);
  work->run_task(work->job,
                 (task){first + i, thread, sums ? sums + i * stride : NULL});
}

static void run_wave(const loop *work, const int64_t first, const int count,
                     const int threads, double *sums) {
#ifdef _OPENMP
  if (threads > 1) {
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int i = 0; i < count; i++) {
      run_task(work, first, i, omp_get_thread_num(), sums);
    }
    return;
  }
#endif
  (void)threads;
  for (int i = 0; i < count; i++) {
    run_task(work, first, i, 0, sums);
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
  const int wave = (int)fmin(tasks, threads * fmin(per_thread, MAX_WAVE_TASKS));
  double *sums = NULL;
  if (work->sum_count > 0) {
    sums = new_doubles(run, (ptrdiff_t)wave * padded(work->sum_count));
  }
  for (int64_t done = 0; done < work->count;) {
    const int64_t left = work->count - done;
    const int count = left < wave ? (int)left : wave;
    run_wave(work, done, count, threads, sums);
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

int usable_threads(const int wanted) {
#ifdef _OPENMP
  const int allowed = omp_get_thread_limit();
  return wanted < allowed ? wanted : allowed;
#else
  (void)wanted;
  return 1;
#endif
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
