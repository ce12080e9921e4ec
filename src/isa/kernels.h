// Every file that defines a kernel.
#include "base/quantile_lanes.h"
#include "base/summary_lanes.h"
#include "estimate/acf_lanes.h"
#include "estimate/detrend_lanes.h"
#include "estimate/lag1_lanes.h"
#include "resample/block_bootstrap_lanes.h"
#include "resample/permutation_lanes.h"
#include "resample/surrogate_lanes.h"
