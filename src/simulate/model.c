#include "simulate/model.h"

#include "base/levinson.h"

#include <math.h>
#include <string.h>

void partials_to_coefficients(double *x, const int order) {
  for (int k = 0; k < order; k++) {
    const double partial = x[k];
    EXTEND_AUTOREGRESSION(double, x, k, partial);
  }
}

// A step with the opposite sign undoes one, but for a factor.
void coefficients_to_partials(double *x, const int order) {
  for (int k = order - 1; k >= 0; k--) {
    const double last = x[k];
    EXTEND_AUTOREGRESSION(double, x, k, -last);
    x[k] = last;
    for (int j = 0; j < k; j++) {
      x[j] /= (1 - last) * (1 + last);
    }
  }
}

bool prepare_model(model *m) {
  memcpy(m->partial, m->ar, sizeof m->ar);
  coefficients_to_partials(m->partial, m->p);
  double variance = 1;
  for (int k = m->p - 1; k >= 0; k--) {
    if (!(fabs(m->partial[k]) < 1)) {
      return false;
    }
    variance /= (1 - m->partial[k]) * (1 + m->partial[k]);
    m->start_sd[k] = sqrt(variance);
  }
  return true;
}

model gaussian_ar2(const double psi1, const double psi2) {
  model m = {.innovations = NORMAL,
             .p = 2,
             .ar = {psi1 * (1 - psi2), psi2},
             .stationary = true};
  prepare_model(&m);
  return m;
}

int series_rounds(const int length) {
  int rounds = 256;
  while (rounds > 1 && length > 8192 / rounds) {
    rounds /= 2;
  }
  return rounds;
}

typedef struct {
  instruction_set isa;
  const model *m;
  int length;
  uint64_t seed;
  int64_t first, count;
  scratch work;
  double *out;
} simulation;

static void simulate_task(const void *data, const task current) {
  const simulation *job = data;
  const int rounds = series_rounds(job->length);
  const block b =
      nth_block(job->seed, job->first / block_size(rounds) + current.index,
                rounds, job->first + job->count);
  DISPATCH(job->isa, simulate_block)
  (job->m, job->length, &b, scratch_of(&job->work, current.thread),
   job->out + (b.first - job->first) * job->length);
}

void simulate_series(const runner *run, const model *m, const int length,
                     const uint64_t seed, const int64_t first,
                     const int64_t count, double *out) {
  simulation job = {.isa = run->isa,
                    .m = m,
                    .length = length,
                    .seed = seed,
                    .first = first,
                    .count = count,
                    .work = new_scratch(run, model_vectors(m, length))};
  job.out = out;
  const int rounds = series_rounds(length);
  run_loop(run, &(loop){.run_task = simulate_task,
                        .job = &job,
                        .count = block_count(count, rounds),
                        .nanoseconds = series_nanoseconds(m, length) *
                                       block_size(rounds)});
}
