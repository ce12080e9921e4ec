// ARMA processes, with optional white noise on top, which Sween and Campbell's
// proximal errors need. Innovations have variance 1.
#ifndef SHORTLAG_MODEL_H
#define SHORTLAG_MODEL_H

#include "base/parallel.h"
#include "base/random.h"

enum { MAX_ORDER = 100 };

typedef enum { NORMAL, UNIFORM, EXPONENTIAL, GAMMA, STUDENT } innovation_kind;

typedef struct {
  innovation_kind innovations;
  double parameter; // the gamma's shape, or the t's degrees of freedom
  int p, q;
  double ar[MAX_ORDER], ma[MAX_ORDER];
  double noise_sd;
  // Factors on the innovations and the noise of the first occasions.
  const double *scales;
  int scale_count;
  bool stationary; // otherwise everything before the series is zero
  int burn_in;
  // Set by prepare_model(): how to draw the first p values exactly.
  double partial[MAX_ORDER], start_sd[MAX_ORDER];
} model;

// The Durbin-Levinson recursion and its inverse, in place on x[order].
void partials_to_coefficients(double *x, int order);
void coefficients_to_partials(double *x, int order);

// Returns false if the autoregression is not stationary.
bool prepare_model(model *m);

// A stationary Gaussian AR(2) process, from its partial autocorrelations.
model gaussian_ar2(double psi1, double psi2);

// Series are drawn in blocks of at most 2048, smaller for longer series so
// that a block stays quick. Every job uses this rule, so a seed gives the same
// series in each.
int series_rounds(int length);

static inline ptrdiff_t model_vectors(const model *m, const int length) {
  return m->burn_in + m->q + 2 * ((ptrdiff_t)length + 1);
}

static inline double series_nanoseconds(const model *m, const int length) {
  return (m->burn_in + m->q + length) * (1 + (m->p + m->q) / 8.0);
}

// Writes each series of the block to a column of `out`, which is `length` by
// b->count. `work` holds [model_vectors()] vectors.
DECLARE_KERNEL(void, simulate_block, const model *m, int length, const block *b,
               double *work, double *out);

// Fills `out`, `length` by `count`, with series first, first + 1, ... of the
// seed. `first` is a multiple of 2048.
void simulate_series(const runner *run, const model *m, int length,
                     uint64_t seed, int64_t first, int64_t count, double *out);

#endif
