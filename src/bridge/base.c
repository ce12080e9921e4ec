#include "base/summary.h"
#include "bridge/routines.h"
#include "simulate/model.h"

#include <string.h>

SEXP engine_in_use(SEXP engine) {
  const runner run = as_runner(engine);
  const double threads = run.threads;
  SEXP out =
      PROTECT(pack_list((part[]){{"threads", &threads, 1, VECTOR}, {0}}));
  out = with_element(out, "simd", Rf_mkString(ISA_NAMES[run.isa]));
  UNPROTECT(1);
  return out;
}

SEXP constants(void) {
  const double series_block = block_size(series_rounds(1));
  return pack_list((part[]){{"tie_tolerance", &TIE_TOLERANCE, 1, VECTOR},
                            {"series_block", &series_block, 1, VECTOR},
                            {0}});
}

SEXP column_quantiles(SEXP values, SEXP probabilities, SEXP engine) {
  const runner run = as_runner(engine);
  const int rows = Rf_nrows(values);
  const ptrdiff_t columns = Rf_ncols(values);
  const int wanted = length_of(probabilities);
  const double *data = as_doubles(values, rows * columns);
  double *column = new_doubles(&run, padded(rows));
  double *work = new_doubles(&run, quantile_vectors(rows) * MAX_LANES);
  double *out = new_doubles(&run, wanted * columns);
  for (ptrdiff_t k = 0; k < columns; k++) {
    memcpy(column, data + k * rows, (size_t)rows * sizeof(double));
    DISPATCH(run.isa, quantiles)
    (column, rows, as_doubles(probabilities, wanted), wanted, work,
     out + k * wanted);
  }
  return pack_doubles(out, wanted * columns);
}
