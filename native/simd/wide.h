// Vectors of doubles: as many bytes as a Vector, so half as many lanes.
#pragma once

#include "vector.h"

enum { WIDE_LANES = LANES / 2 };

INLINE Wide load_wide(const double *from, size_t left) { return (Wide)load_up_to((const float *)from, 2 * left); }
INLINE void store_wide(double *to, Wide value, size_t left) { store_up_to((float *)to, (Vector)value, 2 * left); }
INLINE void add_wide(double *to, Wide value, size_t left) { store_wide(to, load_wide(to, left) + value, left); }

INLINE Wide load_widened(const float *from, size_t left) {
  return left >= WIDE_LANES ? load_half_widened(from) : widen_low(load_few(from, left));
}

// A whole vector, added or stored.
INLINE void put_wide(double *to, Wide value, bool accumulate) {
  store_wide(to, accumulate ? value + load_wide(to, WIDE_LANES) : value, WIDE_LANES);
}
