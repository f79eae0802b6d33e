// The scaled gradients of all uses of one input row, summed in float64 where they are needed and never stored whole.
#pragma once

#include "wide.h"

enum { MERGED_VECTORS = 8, USES_AHEAD = 8 };

typedef struct {
  Matrix gradient;
  const double *scales;
  const int32_t *offsets, *uses; // row r has uses[offsets[r]] to uses[offsets[r + 1]]; NULL when use i is row i
} Merge;

static size_t merge_bytes(size_t input_rows, Matrix gradient) {
  return (input_rows + 2 + gradient.rows) * sizeof(int32_t);
}

// A counting sort of the uses by row, into merge_bytes of `scratch`.
static Merge sort_uses(int32_t *scratch, size_t input_rows, ScaledUses uses) {
  if (!uses.rows) return (Merge){uses.gradient, uses.scales, NULL, NULL};
  int32_t *counts = memset(scratch, 0, (input_rows + 2) * sizeof(int32_t)), *sorted = scratch + input_rows + 2;
  for (size_t use = 0; use < uses.gradient.rows; use++) counts[uses.rows[use] + 2]++;
  for (size_t row = 0; row < input_rows; row++) counts[row + 2] += counts[row + 1];
  for (size_t use = 0; use < uses.gradient.rows; use++) sorted[counts[uses.rows[use] + 1]++] = (int32_t)use;
  return (Merge){uses.gradient, uses.scales, counts, sorted};
}

// Adds the uses `begin` to `end`, in sorted order, over `vectors` vectors from column `col`. The last may be part full.
INLINE void merge_uses(Wide *sums, const Merge *merge, size_t begin, size_t end, size_t col, const size_t vectors) {
  Matrix x = merge->gradient;
  size_t last = x.cols - col - (vectors - 1) * WIDE_LANES;
  UNROLL for (size_t v = 0; v < vectors; v++) sums[v] = (Wide){0};
  for (size_t at = begin; at < end; at++) {
    size_t use = row_at(merge->uses, at), ahead = row_at(merge->uses, smaller(at + USES_AHEAD, x.rows - 1));
    UNROLL for (size_t v = 0; v < vectors; v++) {
      if (v * WIDE_LANES % LINE_FLOATS == 0) prefetch(x.data, ahead * x.cols + col + v * WIDE_LANES);
      const float *from = x.data + use * x.cols + col + v * WIDE_LANES;
      sums[v] += merge->scales[use] * load_widened(from, v + 1 < vectors ? WIDE_LANES : last);
    }
  }
}

INLINE void merge_row(Wide *sums, const Merge *merge, size_t row, size_t col, const size_t vectors) {
  merge_uses(sums, merge, row_at(merge->offsets, row), row_at(merge->offsets, row + 1), col, vectors);
}

// Adds such a strip to a row that has `left` columns from `to` on.
INLINE void add_strip(double *to, const Wide *sums, double scale, size_t left, const size_t vectors) {
  UNROLL for (size_t v = 0; v < vectors; v++) {
    add_wide(to + v * WIDE_LANES, scale * sums[v], v + 1 < vectors ? WIDE_LANES : left - v * WIDE_LANES);
  }
}

// Covers columns `begin` to `end` with calls of strip(..., col, vectors), where `vectors` is a constant.
#define IN_STRIPS(begin, end, strip, ...)                                                                              \
  for (size_t col_ = (begin); col_ < (end);) {                                                                         \
    size_t left_ = divide_up((end)-col_, WIDE_LANES);                                                                  \
    if (left_ >= MERGED_VECTORS) strip(__VA_ARGS__, col_, MERGED_VECTORS), col_ += MERGED_VECTORS * WIDE_LANES;        \
    else if (left_ >= 4) strip(__VA_ARGS__, col_, 4), col_ += 4 * WIDE_LANES;                                          \
    else if (left_ >= 2) strip(__VA_ARGS__, col_, 2), col_ += 2 * WIDE_LANES;                                          \
    else strip(__VA_ARGS__, col_, 1), col_ += WIDE_LANES;                                                              \
  }
