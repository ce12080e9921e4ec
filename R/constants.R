# The constants that govern a test's size, an interval's coverage or a remark.
# Those of the first two kinds have a trial in bench/trials.R. The tables of a
# prior stay with its model.

# Regressions ------------------------------------------------------------------

# Models with less than this share of the largest weight are not fitted. A
# larger share saves time, and moves the limits.
slight_weight <- 1e-3

# The number of null series in a calibration, over all its nodes. Time grows in
# proportion; these numbers hold a size to about 0.2 percentage points. A design
# with cycles has a single spread, so it needs fewer.
null_series <- 28000
cycle_series <- 12000

# Nodes lie this many standard errors apart. For AR(2) those are of a series of
# at most `cycle_points`, and a step in the log spreads is at most
# `widest_spread_step`. Wider spacing lets the size rise between nodes, and
# closer spacing costs time.
node_spacing_se <- 2.2
cycle_points <- 50
widest_spread_step <- 0.55

# The weight of the power at each AR(2) node.
cycle_power_weight <- 0.1

# A random walk has no mean, so the interval of a level assumes an
# autocorrelation of at most this. A higher bound would widen it without limit.
highest_level_rho <- 0.9

# A group also counts as nearly constant, or steady, if its sd is below this
# share of the widest group's or of the resolution. Values read off a graph tie
# only approximately. A higher share would add rounding error to groups that
# were measured finely and merely vary little.
steady_share <- 1 / 30

# If any group is steady, every group's sd is taken to be at least this share of
# the widest. The resolution alone is too low a floor for rates, which are finer
# than their counts. A lower share lets chance zeros pass for an effect, and a
# higher one costs power.
floor_share <- 1 / 4

# If a label has at least this many points, all equal, and the series spans at
# least `constant_steps` steps of its scale, the autocorrelation is capped at
# `constant_rho`. A persistent rating often moves by fewer steps with no effect
# at all. A higher cap misses obvious changes between phases of 3 or 4 points.
constant_points <- 3
constant_steps <- 3
constant_rho <- 0.2

# The log ratios by which one spread may differ from the others. Their prior is
# Cauchy with the scale `typical_spread`, times the width of their cell. A
# smaller scale lets a short, noisy phase pass for an effect, and a larger one
# costs power.
spread_ratios <- c(-2.7, -1.5, -0.7, 0.7, 1.5, 2.7)
typical_spread <- 0.45

# A null series is fitted only at the nodes that get at least this share of the
# likelihood for one of 16 pilot series from its own node. A larger share saves
# time and moves the limits; this one moves them by less than the simulation's
# error.
negligible_share <- 2e-3

# A calibration makes at most about this many fits of a series at a node. Only
# designs with many conditions or phases reach the limit, and each of their null
# series is then reweighted for more nodes.
most_fits <- 5e6

# The calibration allows only roughly for the other conditions' estimates, which
# raises the size a little. Raising the p-values to this power undoes that.
p_value_exponent <- 0.94

# The calibration stops when every node's size is within this distance of the
# best that it can be, or else after `tuning_steps`. The level holds either way.
# A wider gap saves time and costs power; this one is half the simulation's own
# error.
tuning_gap <- 0.001
tuning_steps <- 100

# A fitted curve has reached its bound if some point's expected number of events
# is below the square of this share, relative to one event or to the mean point
# if that has fewer. Points below the share itself are then saturated, and left
# out: their working values would merely repeat the fit. A lower share leaves
# the limits far too wide, and a higher one drops informative points.
saturated_share <- 0.1

# A shape is left out if a condition's mean would show less than this share of
# its full effect, as when conditions alternate faster than it builds up.
least_onset_share <- 0.25

# Errors near a random walk are allowed for while the conditions' sds differ by
# up to this ratio. Beyond it the autocorrelation is at most `steady_rho`.
# Otherwise any change from a nearly constant baseline could be a random walk
# whose variance had just grown, and none would be significant.
walk_sd_ratio <- 4
steady_rho <- 0.6

# A test needs so many more pairs than terms. With fewer, the simulated t
# statistics have tails too heavy to be summed up by their sd.
spare_pairs <- 6

# The outer nodes' AR coefficients lie this many standard errors from the
# corrected ones. A smaller margin lets the size rise with a persistent
# predictor, and a larger one costs power.
persistence_margin_se <- 2.5

# AR models --------------------------------------------------------------------

# At 0 the prior is even in the arcsine of each partial autocorrelation, and at
# 1 in the autocorrelation itself. A higher power gives narrower intervals,
# which cover too seldom near a unit root.
mean_prior_power <- 0.4

# An unknown reliability is at least this. Lower ones would let any series be
# any process, drowned in noise.
least_reliability <- 0.3

# In a short series the deviance exceeds chi-squared by a factor of about 1 +
# `short_excess` / df. With noise, a chance peak in the spectrum can pass for a
# sharp cycle, so AR(2) adds `noise_excess` times the noise's share of the
# variance. Smaller values cost coverage, and larger ones cost width.
short_excess <- 2.5
noise_excess <- 0.8

# Pools ------------------------------------------------------------------------

# The prior of the spread between cases falls as this power of it. A flat one
# widens the intervals of few cases, and a steeper one lets them cover too
# seldom.
prior_power <- 0.55

# Measurement noise weakens the correlation between the cases' innovations far
# more than that between their estimates. The correction is raised to this
# power; at 2 it would undo all the weakening, and cover too often.
dilution_power <- 1.3

# The prior of rho is uniform in its arcsine, times (1 - rho) to minus this
# power. The extra weight near 1, where the size is hardest to hold, costs power
# elsewhere. By simulation, this is the least exponent that holds the size.
unit_root_exponent <- 0.55

# A spread with at most this many degrees of freedom is so uncertain that its
# case could dominate the pool. The difference between that case's log spreads
# then gets a standard normal prior. Giving it to every case raises the size.
few_spread_df <- 4

# A persistent case varies more, and so would get too much weight in the mean.
# With at least this many pairs a case, a first solution estimates how much the
# cases differ, and a second weighs them accordingly. With fewer, the first
# overstates the differences, which biases the second.
damped_pairs <- 20

# If the corrected equations have no solution, they are flat in some direction
# and the intervals would be infinite. This share of the least-squares
# equations' slope is then added, as in ridge regression. A larger share covers
# too seldom.
ridge_share <- 0.25

# With more distinct times than this, the drift runs straight between knots. A
# case's cost grows with its square.
most_knots <- 40

# The drift's autocorrelations, and the prior odds of each against no drift.
# Higher odds hold the size under a drift too weak to be seen, and cost power
# when there is none. These were chosen by simulation with 3 to 10 cases.
drift_rhos <- c(0, 0.6, 0.88, 0.98)
drift_odds <- c(0.1, 0.15, 1, 6)

# The variance of the drift's innovations, relative to a case's own, has a
# geometric grid. It runs from `least_drift` over the number of cases, which
# their mean would hardly show, to `most_drift`, which dominates them. The prior
# `drift_sizes` favours drifts that matter but are hard to see. Over more than
# `drift_span` steps a smaller drift matters, so the lower end falls as the root
# of the steps.
least_drift <- 0.1
most_drift <- 10
drift_span <- 24
drift_sizes <- prop.table(c(0.3, 1, 2, 2, 1, 0.5, 0.2, 0.1))

# In a pool of conditions the estimate is not adjusted for a drift, which only
# adds to its variance. That costs few cases much power, while a missed drift
# misleads many cases most. So the drift's prior odds are proportional to the
# number of cases, and equal `drift_odds` at this number.
drift_odds_cases <- 10

# A study sees only one drift, so in the population's test its variance has this
# many degrees of freedom. Taken as known, it leaves a joint trend covered too
# seldom.
drift_df <- 8

# A drift looks like the same slow onset in all the cases that start together.
# So their evidence for one is divided by their number, to this power. At 0 a
# drift gives false effects, and at 1 slow effects are often missed.
onset_discount <- 0.8

# A trend's answer against fluctuation has these prior odds of a shared drift.
# Higher ones cost much of its power, and lower ones cover too seldom.
fluctuation_odds <- 0.7

# A case is sparse with fewer events than this, or trials without one, in a
# phase or on one side of a predictor that marks. The log of so few is biased. A
# higher bound would turn more pools from the mean case to the total.
sparse_events <- 5

# A case has full weight unless its design or its few events make its variance
# more than this many times the median. Its weight then falls in proportion.
# Without a cap, one person whose predictor hardly moved would dominate the
# error. With a lower one, the mean would favour the cases whose predictors vary
# most. Likewise, a shared course is removed only if that multiplies the
# effects' variances by at most this.
variance_cap <- 4

# Doubts and remarks -----------------------------------------------------------

# A value is wild if it lies so many times the others' range beyond them. A
# lower bound doubts more skewed series, and a higher one misses more typing
# errors.
wild_ranges <- 2.5

# A point is very low if it lies so many robust sds below the fit. With fewer
# points than this the sd is too rough to say.
dip_sds <- 5
dip_points <- 24

# A trend, a season, a bend or an uneven spread is doubted at this p-value. A
# higher one doubts more sound series, and a lower one lets more faults pass.
doubt_p <- 0.02

# A slope through fewer events than this is far from normal.
fewest_events <- 10

# A code such as -9 or 999 need only lie so many ranges away, and may repeat.
code_ranges <- 0.5

# A baseline of fewer points than this says too little about its slope.
fewest_sloped <- 5

# A control's point is wild if its residual is so many robust sds from the rest.
wild_sds <- 8

# A control is on another scale if its size and its spread are both this many
# times the series', or both that much less. An average of many regions has a
# far smaller spread, but not a smaller size.
widest_scale <- 4

# A phase's own slope is projected over at most this many times its length.
longest_projection <- 3

# Noise is doubted if the cases are clearly likelier at this reliability than at
# 1. A lower one would miss a little noise, and a higher one see little of much.
doubted_reliability <- 0.85

# An interval of the reliability this wide spans most of what is allowed.
vague_reliability <- 0.5

# A season, a slow onset or a drift is said to be there above this posterior
# probability.
likely <- 0.8

# Days, weekdays or trends matter in a pool if fitting them lowers the mean AR
# coefficient by more than this, and significantly at 5%.
slight_change <- 0.02

# People's answers often differ in so many first days of a diary.
opening_days <- 3
