// Here the lanes first run along the lags, which share their blocks, and then
// along the replicates, for the Durbin-Levinson recursion.
#ifndef SHORTLAG_BLOCK_BOOTSTRAP_LANES_H
#define SHORTLAG_BLOCK_BOOTSTRAP_LANES_H

#include "base/random_lanes.h"
#include "estimate/acf_lanes.h"
#include "resample/block_bootstrap.h"

enum { MAX_REDRAWS = 50 };

// The sums of one row of a table, for the LANES lags from lag_index + 1.
INLINE pair_sums *sums_at(double *table, const int lags, const int row,
                          const int lag_index) {
  return (pair_sums *)(table + row * sums_per_row(lags)) + lag_index / LANES;
}

INLINE void add_sums(pair_sums *to, const pair_sums *from,
                     const vdouble weight) {
  to->count += weight * from->count;
  to->head += weight * from->head;
  to->tail += weight * from->tail;
  to->head_squares += weight * from->head_squares;
  to->tail_squares += weight * from->tail_squares;
  to->products += weight * from->products;
}

static void tabulate_pairs(const pattern *p, const double *x,
                           const block_sums *sums) {
  const int lags = sums->lags;
  memset(sums->pairs, 0,
         (size_t)(p->length * sums_per_row(lags)) * sizeof(double));
  for (int i = 0; i < p->observed; i++) {
    const int t = p->times[i];
    for (int j = i + 1; j < p->observed && p->times[j] - t <= lags; j++) {
      const int k = p->times[j] - t - 1;
      const int lane = k % LANES;
      const double tail = x[p->times[j]];
      pair_sums *pair = sums_at(sums->pairs, lags, t, k);
      pair->count[lane] = 1;
      pair->head[lane] = x[t];
      pair->tail[lane] = tail;
      pair->head_squares[lane] = x[t] * x[t];
      pair->tail_squares[lane] = tail * tail;
      pair->products[lane] = x[t] * tail;
    }
  }
}

static pair_sums sum_pairs(const block_sums *sums, const int first,
                           const int count, const int lag_index) {
  pair_sums sum = {0};
  for (int t = first; t < first + count; t++) {
    add_sums(&sum, sums_at(sums->pairs, sums->lags, t, lag_index), splat(1));
  }
  return sum;
}

void KERNEL(tabulate_blocks)(const pattern *p, const double *x,
                             const block_sums *sums) {
  tabulate_pairs(p, x, sums);
  for (int k = 0; k < sums->lags; k += LANES) {
    *sums_at(sums->total, sums->lags, 0, k) = sum_pairs(sums, 0, p->length, k);
    for (int start = 0; start < block_starts(sums); start++) {
      *sums_at(sums->blocks, sums->lags, start, k) =
          sum_pairs(sums, start, sums->block_length, k);
    }
  }
}

// Writes the correlations at LANES lags to one lane of r. A correlation that
// rounds to +-1 at three decimals counts as missing.
INLINE void transpose_correlations(const pair_sums *sum, const int lane,
                                   vdouble *r) {
  const vdouble correlation = pearson(sum);
  const vdouble kept = nan_unless(vabs(correlation) < 0.9995, correlation);
  double *cells = (double *)r + lane;
  UNROLL
  for (ptrdiff_t k = 0; k < LANES; k++) {
    cells[k * LANES] = kept[k];
  }
}

// The first `length` pairs of the blocks that `lane` drew. All the blocks but
// the last fit whole, and the last fills the room that they leave.
INLINE pair_sums sum_drawn_blocks(const block_sums *sums, const vbits *starts,
                                  const int whole, const int lane,
                                  const int lag_index) {
  const int size = sums->block_length;
  const vdouble pair_count = sums->length - (lag_index + 1 + lane_numbers());
  vdouble room = splat(sums->length);
  pair_sums sum = {0};
  for (int k = 0; k < whole; k++) {
    const int start = (int)starts[k][lane];
    add_sums(&sum, sums_at(sums->blocks, sums->lags, start, lag_index),
             splat(1));
    room -= vmax(vmin(pair_count - start, splat(size)), splat(0));
  }
  const int last = (int)starts[whole][lane];
  for (int k = 0; k < size; k++) {
    add_sums(&sum, sums_at(sums->pairs, sums->lags, last + k, lag_index),
             indicator((double)k < room));
  }
  return sum;
}

typedef struct {
  vdouble *r, *partial, *ar;
  vbits *starts;
} bootstrap_space;

static bootstrap_space divide_bootstrap_space(const int lags, vdouble *work) {
  bootstrap_space space = {0};
  space.r = work;
  space.partial = space.r + padded(lags);
  space.ar = space.partial + lags;
  space.starts = (vbits *)(space.ar + lags);
  return space;
}

// One candidate replicate in each lane; returns the impossible ones.
static vmask draw_candidates(const block_sums *sums, streams *rng,
                             const vmask wanted, const bootstrap_space *space) {
  const int whole = sums->length / sums->block_length;
  for (int k = 0; k <= whole; k++) {
    space->starts[k] = draw_below(rng, (uint32_t)block_starts(sums));
  }
  for (int lane = 0; lane < LANES; lane++) {
    for (int k = 0; wanted[lane] && k < sums->lags; k += LANES) {
      const pair_sums sum =
          sum_drawn_blocks(sums, space->starts, whole, lane, k);
      transpose_correlations(&sum, lane, space->r + k);
    }
  }
  return partial_autocorrelations(space->r, sums->lags, space->ar,
                                  space->partial);
}

// Each stream draws candidates until it has filled its own rows, so a lane
// that must draw again does not hold up the others.
void KERNEL(bootstrap_block)(const block_sums *sums, const block *b,
                             double *work, double *correlograms,
                             const ptrdiff_t stride) {
  const int lags = sums->lags;
  const bootstrap_space space = divide_bootstrap_space(lags, (vdouble *)work);
  for (int first_lane = 0; first_lane < MAX_LANES; first_lane += LANES) {
    streams rng = open_streams(b, first_lane);
    vdouble row = first_lane + lane_numbers();
    vdouble redraws = {0};
    while (any_lane(row < (double)b->count)) {
      const vmask wanted = row < (double)b->count;
      const vmask impossible = draw_candidates(sums, &rng, wanted, &space);
      const vmask kept =
          wanted & (~impossible | (redraws >= (double)MAX_REDRAWS));
      for (int lane = 0; lane < LANES; lane++) {
        double *out = correlograms + b->first;
        for (int k = 0; kept[lane] && k < lags; k++) {
          out[k * stride + (int)row[lane]] = space.r[k][lane];
          out[(lags + k) * stride + (int)row[lane]] = space.partial[k][lane];
        }
      }
      row += zero_unless(kept, splat(MAX_LANES));
      redraws = zero_unless(~kept, redraws + 1);
    }
  }
}

void KERNEL(block_jackknife)(const block_sums *sums, const int first,
                             double *work, double *correlograms,
                             const ptrdiff_t stride) {
  const int lags = sums->lags;
  const bootstrap_space space = divide_bootstrap_space(lags, (vdouble *)work);
  for (int row = first; row < first + MAX_LANES; row += LANES) {
    for (int lane = 0; lane < LANES && row + lane < block_starts(sums);
         lane++) {
      for (int k = 0; k < lags; k += LANES) {
        pair_sums rest = *sums_at(sums->total, lags, 0, k);
        add_sums(&rest, sums_at(sums->blocks, lags, row + lane, k), splat(-1));
        // A deletion counts only at lags where it takes a whole block of pairs.
        const double room = block_starts(sums) - (row + lane) - 1;
        rest.count = nan_unless(k + 1 + lane_numbers() <= room, rest.count);
        transpose_correlations(&rest, lane, space.r + k);
      }
    }
    partial_autocorrelations(space.r, lags, space.ar, space.partial);
    store_columns(space.r, lags, correlograms + row, stride);
    store_columns(space.partial, lags, correlograms + lags * stride + row,
                  stride);
  }
}

#endif
