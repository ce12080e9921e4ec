#ifndef SHORTLAG_NULL_SAMPLE_LANES_H
#define SHORTLAG_NULL_SAMPLE_LANES_H

#include "base/normal.h"
#include "base/single_lanes.h"
#include "base/variates_lanes.h"
#include "infer/contrast_test_lanes.h"
#include "infer/null_sample.h"

// The power df / 2 of a ratio of squares. Likelihoods stay within 60 powers of
// 2 of a series' largest, and their products with tails within half as many
// again, clear of subnormal numbers.
typedef struct {
  unsigned df, top; // the highest bit of df
  float least, least_tail, most;
} half_power;

static half_power new_half_power(const int df) {
  const double range = 2 * 60.0 / df;
  return (half_power){(unsigned)df, 1U << ilogb(df), (float)exp2(-range),
                      (float)exp2(-1.5 * range), (float)exp2(range)};
}

INLINE vsingle raise_single(const half_power *p, const vsingle ratio,
                            const float least) {
  const vsingle x = clamp_single(ratio, least, p->most);
  vsingle power = p->df > 1 ? x : splat_single(1);
  for (unsigned bit = p->top / 2; bit > 1; bit /= 2) {
    power *= power;
    if (p->df & bit) {
      power *= x;
    }
  }
  return p->df % 2 ? power * sqrt_single(x) : power;
}

// The series in the lanes at one node's neighbours.
typedef struct {
  // A likelihood is `scale` times the `power` of `least` * root / squares.
  vsingle least, scale;
  half_power power;
  int count;
  const int *node; // [count]
  const null_sample *sample;
  const regression *r;
  float *series;        // [bundles][points][BUNDLE]
  vsingle *white;       // [points]
  vsingle *projections; // [count][column_count()]
  vsingle *explained;   // [count][shapes]: the squares of the varying columns'
  // [count + 1] each, the last being zero. In the first shape: the residual sum
  // of squares, and the likelihood, summing to 1.
  vsingle *squares, *weight;
  // For one contrast: its estimate as drawn, over its standard error at unit
  // innovations; the likelihood over all shapes, its product with the tail, and
  // the importance.
  vsingle *z, *shaped, *tails, *importance;
} neighbourhood;

// Draws `bundles` of series at a node.
static neighbourhood draw_series_at(const null_sample *s, const int node,
                                    const int bundles, double *work) {
  const regression *r = s->tests.model;
  const ptrdiff_t points = r->points;
  vdouble *y = (vdouble *)work;
  neighbourhood n = {.power = new_half_power(residual_df(r)),
                     .count = s->counts[node],
                     .node = s->neighbours + (ptrdiff_t)node * r->nodes,
                     .sample = s,
                     .r = r,
                     .series = (float *)(work + (points + 2) * MAX_LANES)};
  n.white = (vsingle *)(n.series + bundles * points * BUNDLE);
  n.projections = n.white + points;
  n.explained = n.projections + n.count * column_count(r);
  vsingle *next = n.explained + (ptrdiff_t)n.count * r->shapes;
  vsingle **lists[] = {&n.squares, &n.weight,     &n.z, &n.shaped,
                       &n.tails,   &n.importance, NULL};
  for (int k = 0; lists[k]; k++, next += n.count + 1) {
    *lists[k] = next;
    next[n.count] = splat_single(0);
  }
  const block b = {s->seed, (int64_t)node * s->series, 2 * bundles,
                   bundles * BUNDLE};
  for (cursor c = open_cursor(&b); c.at < b.count; advance_cursor(&c, &b)) {
    fill_normal(&c.rng, r->points, y);
    colour_errors(r, node, y, y);
    float *out = n.series + c.at / BUNDLE * points * BUNDLE + c.at % BUNDLE;
    for (ptrdiff_t i = 0; i < points; i++) {
      const vhalf value = __builtin_convertvector(y[i], vhalf);
      memcpy(out + i * BUNDLE, &value, sizeof value);
    }
  }
  return n;
}

// Projects the whitened series on `count` columns at once, for their chains of
// sums to overlap.
INLINE void project_on(const float *q, const vsingle *white,
                       const ptrdiff_t points, const int count,
                       vsingle *projections) {
  vsingle sums[8] = {{0}};
  for (ptrdiff_t i = 0; i < points; i++) {
    UNROLL
    for (int k = 0; k < count; k++) {
      sums[k] += q[k * points + i] * white[i];
    }
  }
  UNROLL
  for (int k = 0; k < count; k++) {
    projections[k] = sums[k];
  }
}

// Whitens y, projects it on the first `count` columns on the way, and returns
// its sum of squares. `echoes` is NULL for AR(1).
INLINE vsingle whiten_singles(const point_filter *filter,
                              const echo_filter *echoes, const float *q,
                              const float *y, const ptrdiff_t points,
                              const int count, vsingle *white,
                              vsingle *projections) {
  vsingle sums[4] = {{0}};
  vsingle state = {0};
  vsingle echo = {0};
  vsingle total = {0};
  for (ptrdiff_t i = 0; i < points; i++) {
    const vsingle value = *(const vsingle *)(y + i * BUNDLE);
    vsingle own = filter[i].of_value * value - filter[i].of_state * state;
    vsingle moved = filter[i].gain * value;
    if (echoes) {
      own -= echoes[i].in_white * echo;
      moved += echoes[i].in_state * echo;
      echo = echoes[i].of_value * value + echoes[i].of_echo * echo +
             echoes[i].of_state * state;
    }
    state = moved + filter[i].keep * state;
    total += own * own;
    white[i] = own;
    UNROLL
    for (int k = 0; k < count; k++) {
      sums[k] += q[k * points + i] * own;
    }
  }
  UNROLL
  for (int k = 0; k < count; k++) {
    projections[k] = sums[k];
  }
  return total;
}

// Returns the residual sum of squares in the first shape.
INLINE vsingle fit_singles(const neighbourhood *n, const ptrdiff_t node,
                           const echo_filter *echoes, const float *y,
                           vsingle *projections) {
  const ptrdiff_t points = n->r->points;
  const ptrdiff_t width = column_count(n->r);
  const point_filter *filter = n->sample->filters + node * points;
  const float *q = n->sample->q + node * width * points;
  // Each constant count is compiled apart. What is left comes in fours.
  ptrdiff_t done = (width - 1) % 4 + 1;
  const vsingle total =
      done == 1   ? whiten_singles(filter, echoes, q, y, points, 1, n->white,
                                   projections)
      : done == 2 ? whiten_singles(filter, echoes, q, y, points, 2, n->white,
                                   projections)
      : done == 3 ? whiten_singles(filter, echoes, q, y, points, 3, n->white,
                                   projections)
                  : whiten_singles(filter, echoes, q, y, points, 4, n->white,
                                   projections);
  for (; done + 8 <= width; done += 8) {
    project_on(q + done * points, n->white, points, 8, projections + done);
  }
  if (done < width) {
    project_on(q + done * points, n->white, points, 4, projections + done);
  }
  vsingle squares = total;
  for (int term = 0; term < n->r->terms; term++) {
    squares -= projections[term] * projections[term];
  }
  return max_single(squares, 1e-6F * total);
}

INLINE const fit_terms *fits_at(const neighbourhood *n, const ptrdiff_t k) {
  return n->sample->fits + (ptrdiff_t)n->node[k] * n->r->shapes;
}

INLINE void sum_explained(const neighbourhood *n, const ptrdiff_t k) {
  const regression *r = n->r;
  const vsingle *own = n->projections + k * column_count(r) + fixed_terms(r);
  for (ptrdiff_t shape = 0; shape < r->shapes; shape++) {
    vsingle sum = {0};
    for (int term = 0; term < r->varying; term++, own++) {
      sum += *own * *own;
    }
    n->explained[k * r->shapes + shape] = sum;
  }
}

static void fit_neighbours(neighbourhood *n, const float *y) {
  vsingle least = splat_single(INFINITY);
  for (int k = 0; k < n->count; k++) {
    const ptrdiff_t node = n->node[k];
    vsingle *projections = n->projections + k * column_count(n->r);
    n->squares[k] =
        n->r->partial && n->r->partial[node] != 0
            ? fit_singles(n, node, n->sample->echoes + node * n->r->points, y,
                          projections)
            : fit_singles(n, node, NULL, y, projections);
    least = min_single(least, n->squares[k] / fits_at(n, k)->root);
    if (n->r->varying > 1) {
      sum_explained(n, k);
    }
  }
  const half_power power = n->power;
  vsingle total = {0};
  for (int k = 0; k < n->count; k++) {
    n->weight[k] = raise_single(
        &power, least * fits_at(n, k)->root / n->squares[k], power.least);
    total += n->weight[k];
  }
  n->least = least;
  n->scale = 1 / total;
  for (int k = 0; k < n->count; k++) {
    n->weight[k] *= n->scale;
  }
}

// How far a series' estimates are put from the truth, in standard errors, and
// the inverse of the density of that distance.
typedef struct {
  vdouble errors, spacing;
} distance;

// A t distribution with 2 df about the usual critical value, cut off at zero.
// Steps of the golden ratio cover it evenly, wherever they stop.
INLINE distance nth_distance(const int64_t first, const int df) {
  const double middle = 2.1 + 4.0 / df;
  const double width = 0.9 * middle;
  const double least = -middle / sqrt(middle * middle + width * width);
  vbits bits = {0};
  for (int lane = 0; lane < LANES; lane++) {
    bits[lane] = (uint64_t)(first + lane + 1) * 0x9e3779b97f4a7c15U;
  }
  const vdouble share = (vdouble)((bits >> 12) | ONE_BITS) - 1;
  const vdouble w = least + (1 - least) * share;
  const vdouble stretch = 1 / vsqrt(1 - w * w);
  return (distance){middle + width * w * stretch,
                    (1 - least) * width * stretch * stretch * stretch};
}

INLINE vsingle weigh_singles(const float *weights, const vsingle *x,
                             const ptrdiff_t count) {
  vsingle sum = weights[0] * x[0];
  for (ptrdiff_t i = 1; i < count; i++) {
    sum += weights[i] * x[i];
  }
  return sum;
}

// The `shift` that moves a contrast's estimates to the distance of the series,
// and the `unit` that turns a node's density there into its importance.
typedef struct {
  vsingle shift, unit;
} placement;

// The t distribution is symmetric, so only positive estimates are needed.
static placement place_estimates(const neighbourhood *n, const int which,
                                 const int64_t first) {
  const regression *r = n->r;
  const int df = residual_df(r);
  const ptrdiff_t loaded = loaded_terms(r);
  const vsingle *projections = n->projections + r->terms - loaded;
  vsingle mean = {0};
  vsingle second = {0};
  for (int k = 0; k < n->count; k++) {
    const contrast_terms *c =
        terms_of(n->sample, which, (ptrdiff_t)n->node[k] * r->shapes);
    const vsingle z =
        weigh_singles(c->loadings, projections + k * column_count(r), loaded);
    n->z[k] = z;
    mean += n->weight[k] * c->se * z;
    second += n->weight[k] * (c->se * c->se) *
              (n->squares[k] * (1.0F / (float)df) + z * z);
  }
  const vsingle se =
      sqrt_single(max_single(second - mean * mean, 1e-6F * second));
  const distance low = nth_distance(first, df);
  const distance high = nth_distance(first + LANES, df);
  return (placement){narrow(low.errors, high.errors) * se - mean,
                     (float)(2 * student_density(0, df) * sqrt(df)) * se *
                         narrow(low.spacing, high.spacing)};
}

// With S the sum of squares without the contrast, the likelihood times the
// smaller tail of t_tail() is this power of S over a simple function of z.
INLINE vsingle tail_power(const half_power *p, const vsingle base,
                          const vsingle without) {
  return raise_single(p, base / without, p->least_tail) * sqrt_single(without);
}

// The likelihood `weight` times the tail above z. `mills` is MILLS_ROOT^2 / df,
// and `power` has been multiplied by half its root.
INLINE vsingle tail_above(const vsingle z, const vsingle squares,
                          const float mills, const vsingle weight,
                          const vsingle power) {
  const vsingle beyond =
      power / (abs_single(z) + sqrt_single(z * z + mills * squares));
  return choose_single(z > 0, beyond, weight - beyond);
}

// Sums over the shapes of one neighbour, before its `scale`.
typedef struct {
  vsingle weight, above, estimates;
} shape_sums;

// Adds the later shapes of neighbour k, whose estimate has made these `steps`.
// If only one column varies, they all have the first's S, and so its `power`.
INLINE void add_shapes(const neighbourhood *n, const contrast_terms *first,
                       const ptrdiff_t k, const vsingle steps,
                       const vsingle power, const float mills, const bool lone,
                       shape_sums *sums) {
  const regression *r = n->r;
  const half_power p = n->power;
  const ptrdiff_t varying = lone ? 1 : r->varying;
  const ptrdiff_t stride = contrast_floats(r);
  const fit_terms *fits = fits_at(n, k);
  const vsingle *own = n->projections + k * column_count(r) + fixed_terms(r);
  const vsingle *explained = n->explained + k * r->shapes;
  const vsingle whole = n->squares[k] + steps * (2 * n->z[k] + steps) +
                        (lone ? own[0] * own[0] : explained[0]);
  for (ptrdiff_t shape = 1; shape < r->shapes; shape++) {
    const contrast_terms *c =
        (const contrast_terms *)((const float *)first + shape * stride);
    own += varying;
    const vsingle z =
        weigh_singles(c->loadings, own, varying) + c->step * steps;
    const vsingle fitted =
        lone ? z * z
             : explained[shape] +
                   steps *
                       (2 * weigh_singles(c->loadings + varying, own, varying) +
                        c->reach * steps);
    const vsingle squares = max_single(whole - fitted, 1e-6F * whole);
    const vsingle base = n->least * fits[shape].root;
    const vsingle weight = raise_single(&p, base / squares, p.least);
    sums->weight += weight;
    sums->above += tail_above(z, squares, mills, weight,
                              lone ? fits[shape].prior * power
                                   : 0.5F * __builtin_sqrtf(mills) *
                                         tail_power(&p, base, squares + z * z));
    sums->estimates += weight * z * c->se;
  }
}

// Fills `shaped`, the `tails` on the side of the mean estimate, and the
// `importance`.
static void weigh_tails(const neighbourhood *n, const int which,
                        const int64_t first) {
  const regression *r = n->r;
  const placement placed = place_estimates(n, which, first);
  const half_power p = n->power;
  const float mills = (float)(MILLS_ROOT * MILLS_ROOT / residual_df(r));
  const float half_root = 0.5F * sqrtf(mills);
  const vsingle total = 1 / n->scale;
  vsingle lean = {0};
  for (ptrdiff_t k = 0; k < n->count; k++) {
    const ptrdiff_t fit = (ptrdiff_t)n->node[k] * r->shapes;
    const contrast_terms *c = terms_of(n->sample, which, fit);
    const float precision = 1 / c->se;
    const vsingle steps = placed.shift * precision;
    const vsingle z = n->z[k] + steps;
    const vsingle without = n->squares[k] + z * z;
    const vsingle power =
        tail_power(&p, n->least * fits_at(n, k)->root, without);
    const vsingle weight = n->weight[k] * total;
    shape_sums sums = {
        weight, tail_above(z, n->squares[k], mills, weight, half_root * power),
        weight * z * c->se};
    if (r->varying == 1) {
      add_shapes(n, c, k, steps, half_root * power, mills, true, &sums);
    } else if (r->shapes > 1) {
      add_shapes(n, c, k, steps, power, mills, false, &sums);
    }
    n->shaped[k] = n->scale * sums.weight;
    n->tails[k] = n->scale * sums.above;
    n->importance[k] = n->scale * placed.unit * precision * power / without;
    lean += (float)n->sample->tests.prior_weight[fit] * sums.estimates;
  }
  for (ptrdiff_t k = 0; k < n->count; k++) {
    const vsingle below =
        max_single(n->shaped[k] - n->tails[k], 1e-7F * n->shaped[k]);
    n->tails[k] = choose_single(lean >= 0, n->tails[k], below);
  }
}

INLINE vsingle sum_neighbours(const neighbourhood *n, const double *by_fit,
                              const vsingle *values) {
  vsingle sum = {0};
  for (int k = 0; k < n->count; k++) {
    sum += (float)by_fit[(ptrdiff_t)n->node[k] * n->r->shapes] * values[k];
  }
  return sum;
}

void KERNEL(find_shares)(const null_sample *sample, const int node,
                         double *work, double *shares) {
  neighbourhood n = draw_series_at(sample, node, 1, work);
  const double *power_weight = sample->tests.power_weight;
  const int shapes = n.r->shapes;
  memset(shares, 0, (size_t)n.count * sizeof *shares);
  for (int lane = 0; lane < BUNDLE; lane += SINGLE_LANES) {
    fit_neighbours(&n, n.series + lane);
    if (shapes > 1) {
      weigh_tails(&n, 0, (int64_t)node * sample->series + lane);
    }
    const vsingle *weight = shapes > 1 ? n.shaped : n.weight;
    const vsingle inverse = 1 / sum_neighbours(&n, power_weight, weight);
    for (ptrdiff_t k = 0; k < n.count; k++) {
      const float own = (float)power_weight[k * shapes];
      const vsingle share = max_single(n.weight[k], own * weight[k] * inverse);
      for (int i = 0; i < SINGLE_LANES; i++) {
        shares[k] = share[i] > shares[k] ? share[i] : shares[k];
      }
    }
  }
}

// Writes a value for each neighbour to the rows from `out`.
INLINE void store_neighbours(const neighbourhood *n, const vsingle *values,
                             half_float_pair *out) {
  for (ptrdiff_t k = 0; k < n->count; k += 2, out += BUNDLE) {
    store_briefs(out, values[k], values[k + 1]);
  }
}

INLINE void store_weights(const neighbourhood *n, const vsingle *weight,
                          half_float_pair *out) {
  const contrast_tests *tests = &n->sample->tests;
  store_briefs(out, sum_neighbours(n, tests->angles, n->weight),
               sum_neighbours(n, tests->power_weight, weight));
  store_neighbours(n, weight, out + BUNDLE);
}

void KERNEL(draw_bundles)(const null_sample *sample, const int node,
                          double *work) {
  neighbourhood n = draw_series_at(sample, node, sample->bundles, work);
  double *mass = sample->mass + (ptrdiff_t)node * n.r->nodes;
  memset(mass, 0, (size_t)n.count * sizeof *mass);
  const int series = sample->bundles * BUNDLE;
  for (ptrdiff_t at = 0; at < series; at += SINGLE_LANES) {
    const ptrdiff_t before = at / BUNDLE * BUNDLE;
    half_float_pair *out = sample->values + sample_offset(sample, node) +
                           before * bundle_rows(sample, node) + at % BUNDLE;
    fit_neighbours(&n, n.series + before * n.r->points + at % BUNDLE);
    if (n.r->shapes == 1) {
      store_weights(&n, n.weight, out);
    }
    for (int which = 0; which < sample->tests.count; which++) {
      weigh_tails(&n, which, (int64_t)node * sample->series + at);
      if (n.r->shapes > 1) {
        store_weights(&n, n.shaped,
                      out + summary_row(sample, node, which) * BUNDLE);
      }
      half_float_pair *tails = out + tails_row(sample, node, which) * BUNDLE;
      store_neighbours(&n, n.tails, tails);
      store_neighbours(&n, n.importance,
                       tails + pair_count(sample, node) * BUNDLE);
    }
    for (ptrdiff_t k = 0; k < n.count; k++) {
      mass[k] += sum_singles(n.weight[k]);
    }
  }
}

#endif
