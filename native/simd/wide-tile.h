// tile.h in float64 throughout. Both factors are packed, and padded to whole tiles.
#pragma once

#include "tile.h"

enum { WIDE_PANEL_COLS = TILE_VECTORS * WIDE_LANES };

// out (rows × cols) = aᵀ · panel, with rows ≤ TILE_ROWS, and cols ≤ WIDE_PANEL_COLS in whole vectors.
typedef struct {
  size_t rows, cols, depth;
  double *out;
  const double *a, *panel;
  size_t out_stride, a_stride, panel_stride;
  bool accumulate;
  const float *ahead; // as in tile.h
  size_t ahead_step;
} WideTile;

INLINE void multiply_wide_tile_of(WideTile tile, const size_t vectors) {
  Wide sums[TILE_ROWS][TILE_VECTORS];
  UNROLL for (size_t r = 0; r < TILE_ROWS; r++) {
    UNROLL for (size_t v = 0; v < vectors; v++) {
      sums[r][v] = (Wide){0};
      prefetch(tile.out, 2 * (r * tile.out_stride + v * WIDE_LANES));
    }
  }
  for (size_t k = 0; k < tile.depth; k++, tile.a += tile.a_stride, tile.panel += tile.panel_stride) {
    prefetch(tile.ahead, k * tile.ahead_step);
    Wide b[TILE_VECTORS];
    UNROLL for (size_t v = 0; v < vectors; v++) b[v] = load_wide(tile.panel + v * WIDE_LANES, WIDE_LANES);
    UNROLL for (size_t r = 0; r < TILE_ROWS; r++) {
      UNROLL for (size_t v = 0; v < vectors; v++) sums[r][v] += tile.a[r] * b[v];
    }
  }
  UNROLL for (size_t r = 0; r < TILE_ROWS; r++) {
    if (r == tile.rows) break;
    UNROLL for (size_t v = 0; v < vectors; v++) {
      put_wide(tile.out + r * tile.out_stride + v * WIDE_LANES, sums[r][v], tile.accumulate);
    }
  }
}

__attribute__((noinline)) static void multiply_wide_tile(const WideTile *tile) {
  size_t vectors = tile->cols / WIDE_LANES;
  if (vectors == 1) multiply_wide_tile_of(*tile, 1);
  else if (vectors == 2 || TILE_VECTORS == 2) multiply_wide_tile_of(*tile, 2);
  else if (vectors == 3) multiply_wide_tile_of(*tile, 3);
  else multiply_wide_tile_of(*tile, TILE_VECTORS);
}
