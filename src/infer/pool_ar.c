#include "infer/pool_ar.h"

#include "base/weights.h"
#include "infer/population.h"
#include "infer/shared.h"

#include <Rmath.h>
#include <math.h>

// How often each psi of AR(2) is pooled given the other.
enum { TURNS = 3 };

// Likelihoods stop at this share of their peak, clear of subnormal numbers.
static const double LEAST_LOG = -200;

// The population's middle is the mean under this power of the likelihood, which
// is near its peak: the edges at -1 and 1 would pull a median inwards.
static const double PEAK_POWER = 4;

// Each case's likelihood[cases][values] of one psi, over its peak, with the
// `other` psi averaged under these shares[values].
// Returns the sum of the logs of those peaks.
static double likelihood_of(const ar_pool_plan *plan, const double *joint,
                            const int which, const double *other, double *own) {
  double peaks = 0;
  const ptrdiff_t values = plan->values;
  const ptrdiff_t along = which == 0 ? 1 : values;
  const ptrdiff_t across = which == 0 ? values : 1;
  for (int i = 0; i < plan->cases;
       i++, joint += values * values, own += values) {
    for (ptrdiff_t k = 0; k < values; k++) {
      own[k] = 0;
      for (ptrdiff_t j = 0; j < values; j++) {
        own[k] += other[j] * joint[k * along + j * across];
      }
    }
    const double peak = largest(own, values);
    for (ptrdiff_t k = 0; k < values; k++) {
      own[k] = fmax(own[k] / peak, exp(LEAST_LOG));
    }
    peaks += log(peak);
  }
  return peaks;
}

static double log_evidence(const population_plan *cases, const double *shares) {
  double logs = 0;
  for (ptrdiff_t i = 0; i < cases->cases; i++) {
    logs += log(weighted_total(shares, cases->likelihoods + i * cases->values,
                               cases->values));
  }
  return logs;
}

// Returns the evidence.
static double pool_psi(const runner *run, const ar_pool_plan *plan,
                       populations *pooled, double **likelihoods) {
  const ptrdiff_t cells = (ptrdiff_t)pow(plan->values, plan->order);
  double *joint = new_doubles(run, plan->cases * cells);
  double peaks = 0;
  for (ptrdiff_t i = 0; i < plan->cases; i++) {
    const double *logs = plan->likelihood + i * cells;
    const double peak = largest(logs, cells);
    peaks += peak;
    for (ptrdiff_t k = 0; k < cells; k++) {
      joint[i * cells + k] = exp(fmax(logs[k] - peak, LEAST_LOG));
    }
  }
  population_plan cases = {.values = plan->values,
                           .cases = plan->cases,
                           .value = plan->value,
                           .likelihoods = joint,
                           .prior_power = plan->prior_power};
  if (plan->order == 1) {
    likelihoods[0] = joint;
    pooled[0] = weigh_populations(run, &cases);
    return peaks + log_evidence(&cases, pooled[0].mixed);
  }
  double *other = new_doubles(run, plan->values);
  weigh_logs(other, plan->values);
  double scales = 0;
  for (int turn = 0; turn < 2 * TURNS; turn++) {
    const int which = 1 - turn % 2;
    if (turn < 2) {
      likelihoods[which] =
          new_doubles(run, (ptrdiff_t)plan->cases * plan->values);
    }
    scales = likelihood_of(plan, joint, which, other, likelihoods[which]);
    cases.likelihoods = likelihoods[which];
    pooled[which] = weigh_populations(run, &cases);
    other = pooled[which].mixed;
  }
  return peaks + scales + log_evidence(&cases, other);
}

// Writes a case's values[length] less their mean, or their line.
static void detrend(const ar_case *c, const bool trend, double *x) {
  double count = 0;
  double time = 0;
  double mean = 0;
  for (int t = 0; t < c->length; t++) {
    if (!isnan(c->values[t])) {
      time += (t - time) / ++count;
      mean += (c->values[t] - mean) / count;
    }
  }
  double products = 0;
  double squares = 0;
  for (int t = 0; t < c->length; t++) {
    if (!isnan(c->values[t])) {
      products += (t - time) * (c->values[t] - mean);
      squares += (t - time) * (t - time);
    }
  }
  for (int t = 0; t < c->length; t++) {
    x[t] = c->values[t] - mean - (trend ? products / squares * (t - time) : 0);
  }
}

// Overwrites x[length] with the centred innovations that have the values before
// them, writes their slots, and returns how many there are.
static int innovations_of(const ar_case *c, const int order, const double *phi,
                          double *x, int *slot) {
  double before[] = {NAN, order == 2 ? NAN : 0};
  double mean = 0;
  int count = 0;
  for (int t = 0, seen = 0; t < c->length; t++) {
    const double value = x[t];
    const double error = value - phi[0] * before[0] - phi[1] * before[1];
    before[1] = order == 2 ? before[0] : 0;
    before[0] = value;
    if (!isnan(error)) {
      slot[count] = c->slot[seen];
      x[count++] = error;
      mean += (error - mean) / count;
    }
    seen += !isnan(value);
  }
  for (int i = 0; i < count; i++) {
    x[i] -= mean;
  }
  return count;
}

// Also writes the degrees of freedom on which the shocks are estimated.
static shared_shocks ar_shocks(const runner *run, const ar_pool_plan *plan,
                               const double *phi, double *df) {
  slot_sums sums = new_slot_sums(run, plan->slots);
  slot_sums ones = new_slot_sums(run, plan->slots);
  int longest = 0;
  for (int i = 0; i < plan->cases; i++) {
    longest = plan->each[i].length > longest ? plan->each[i].length : longest;
  }
  double *x = new_doubles(run, longest);
  int *slot = new_ints(run, longest);
  double cases = 0;
  for (int i = 0; i < plan->cases; i++) {
    detrend(plan->each + i, plan->trend, x);
    const int count = innovations_of(plan->each + i, plan->order, phi, x, slot);
    if (count > 1) {
      const double size = sqrt(weighted_total(x, x, count) / count);
      add_to_slots(&sums, slot, x, count, 1 / (size + 1e-300));
      add_to_slots(&ones, slot, NULL, count, 1);
      cases++;
    }
  }
  *df = fmax(ones.squares / fmax(cases, 1) - 1 - plan->trend - plan->order, 3);
  return find_shocks(&sums, &ones);
}

static double undiluted_excess(const ar_pool_plan *plan,
                               const populations *pooled, const double *phi,
                               const shared_shocks shocks) {
  const ptrdiff_t values = plan->values;
  double noise = 0;
  for (ptrdiff_t k = 0; k < (pooled[1].mixed ? values : 1); k++) {
    noise += (pooled[1].mixed ? pooled[1].mixed[k] : 1) *
             weighted_total(pooled[0].mixed, plan->noise + k * values, values);
  }
  const double dilution = 1 + noise * (1 + phi[0] * phi[0] + phi[1] * phi[1]);
  return shocks.excess *
         pow(fmin(dilution, 1 / (shocks.allowed + 1e-9)), plan->dilution_power);
}

// The limit of the variance at a normal score, by its profile likelihood, which
// unlike a quantile can reach zero.
static double variance_limit(const populations *p, const double score) {
  const double side = score < 0 ? -1 : 1;
  double limit = -INFINITY;
  for (int k = 0; k < POPULATIONS; k++) {
    if (p->logs[k] >= -score * score / 2) {
      limit = fmax(limit, side * p->variance[k]);
    }
  }
  return side * limit;
}

// Writes quantiles[PSI_FIELDS][scores].
static void psi_quantiles(const runner *run, const ar_pool_plan *plan,
                          const populations *p, const double excess,
                          const double df, double *quantiles) {
  const ptrdiff_t scores = plan->scores;
  const double sample = weighted_total(p->weight, p->sample_mean, POPULATIONS);
  double variance = weighted_total(p->weight, p->sample_variance, POPULATIONS);
  double sharpened[POPULATIONS];
  for (int k = 0; k < POPULATIONS; k++) {
    variance += p->weight[k] * pow(p->sample_mean[k] - sample, 2);
    sharpened[k] = PEAK_POWER * p->logs[k];
  }
  weigh_logs(sharpened, POPULATIONS);
  const double peak = weighted_total(sharpened, p->mean, POPULATIONS);
  double *shares = new_doubles(run, scores);
  double *means = new_doubles(run, scores);
  for (int i = 0; i < scores; i++) {
    shares[i] = pnorm(plan->score[i], 0, 1, 1, 0);
  }
  weighted_quantiles(run, p->mean, p->weight, POPULATIONS, shares, plan->scores,
                     means);
  for (int i = 0; i < scores; i++) {
    const double score = plan->score[i];
    const double shocks = sqrt(excess * variance) * qt(shares[i], df, 1, 0);
    const double ends[] = {
        [PSI_POPULATION] =
            peak + sign(score) * hypot(means[i] - means[scores / 2], shocks),
        [PSI_SAMPLE] =
            sample + sign(score) * hypot(sqrt(variance) * score, shocks)};
    for (int field = PSI_POPULATION; field <= PSI_SAMPLE; field++) {
      quantiles[field * scores + i] = fmin(fmax(ends[field], -1), 1);
    }
    quantiles[PSI_VARIANCE * scores + i] = variance_limit(p, score);
  }
}

// Each case's phi given the population, where phi1 = psi1 (1 - psi2).
static void shrink_cases(const ar_pool_plan *plan, const populations *pooled,
                         double *const *likelihoods, const pooled_ar *out) {
  for (ptrdiff_t i = 0; i < plan->cases; i++) {
    double mean[2] = {0};
    double square[2] = {0};
    for (int which = 0; which < 2 && likelihoods[which]; which++) {
      double total = 0;
      for (int k = 0; k < plan->values; k++) {
        const double weight =
            likelihoods[which][i * plan->values + k] * pooled[which].mixed[k];
        total += weight;
        mean[which] += weight * plan->value[k];
        square[which] += weight * plan->value[k] * plan->value[k];
      }
      mean[which] /= total;
      square[which] /= total;
    }
    mean[0] *= 1 - mean[1];
    square[0] *= 1 - 2 * mean[1] + square[1];
    for (ptrdiff_t which = 0; which < 2 && likelihoods[which]; which++) {
      out->estimate[which * plan->cases + i] = mean[which];
      out->sd[which * plan->cases + i] =
          sqrt(fmax(square[which] - mean[which] * mean[which], 0));
    }
  }
}

// No candidate's mean reaches the edge, so that is tested by itself.
static double edge_deviance(const ar_pool_plan *plan, const populations *p,
                            const double *likelihoods, const int edge) {
  double logs = 0;
  for (ptrdiff_t i = 0; i < plan->cases; i++) {
    logs += log(likelihoods[i * plan->values + edge]);
  }
  return 2 * fmax(p->peak - logs, 0);
}

pooled_ar pool_ar(const runner *run, const ar_pool_plan *plan) {
  const ptrdiff_t order = plan->order == 2 ? 2 : 1;
  const ptrdiff_t each = (ptrdiff_t)PSI_FIELDS * plan->scores;
  populations pooled[2] = {{0}};
  double *likelihoods[2] = {NULL};
  const double evidence = pool_psi(run, plan, pooled, likelihoods);
  double phi[2] = {0};
  for (int which = 0; which < order; which++) {
    phi[which] =
        weighted_total(pooled[which].weight, pooled[which].mean, POPULATIONS);
  }
  phi[0] *= 1 - phi[1];
  double df = 0;
  shared_shocks shocks = ar_shocks(run, plan, phi, &df);
  shocks.excess = undiluted_excess(plan, pooled, phi, shocks);
  const pooled_ar out = {
      new_doubles(run, order * each),
      new_doubles(run, order * plan->cases),
      new_doubles(run, order * plan->cases),
      shocks.correlation,
      shocks.excess,
      {edge_deviance(plan, pooled, likelihoods[0], 0),
       edge_deviance(plan, pooled, likelihoods[0], plan->values - 1)},
      {likelihoods[0], likelihoods[1]},
      evidence};
  for (ptrdiff_t which = 0; which < order; which++) {
    psi_quantiles(run, plan, pooled + which, shocks.excess, df,
                  out.quantiles + which * each);
  }
  shrink_cases(plan, pooled, likelihoods, &out);
  return out;
}
