// Σᵢ scaleᵢ·(aᵢ ⊗ bᵢ) for a dense a, in slabs as in dense-transposed.c, whose partial products are here float64.
// Where use i is row i, each step of SUMMED_ROWS rows is a float32 tile. Where rows are shared, all is float64.
#include "../pool.h"
#include "../workspace.h"
#include "merge.h"
#include "wide-tile.h"

// SUMMED_ROWS in src/kernels/kernels.ts, on which the privacy of a sum of gradients rests.
enum { SUMMED_ROWS = 96 };
_Static_assert((int)SUMMED_ROWS <= (int)STEP_DEPTH, "a step must fit its panels");

enum { NARROW_BAND = 4 * TILE_ROWS };

typedef struct {
  double *out;
  Matrix input;
  SlabProduct product; // with shared rows, its a has one more column than the input, of ones for the biases
  Merge merge;
  size_t thread_doubles; // of `packed`
  double *packed;
} DenseOuterProducts;

INLINE void pack_merged_strip(double *to, const Merge *merge, size_t row, size_t first_col, size_t col,
                              const size_t vectors) {
  Wide sums[MERGED_VECTORS];
  merge_row(sums, merge, row, col, vectors);
  UNROLL for (size_t v = 0; v < vectors; v++) store_wide(to + col - first_col + v * WIDE_LANES, sums[v], WIDE_LANES);
}

// An odd number of cache lines, so that a column of packed rows does not crowd one set of the cache.
static size_t packed_stride(size_t cols) { return (divide_up(cols, LINE_FLOATS / 2) | 1) * (LINE_FLOATS / 2); }

// Widens `count` columns of [a, 1] from `first` on, in `depth` rows from k on. Zeros pad them to whole tiles.
static void pack_inputs(double *to, size_t stride, Matrix a, size_t k, size_t depth, size_t first, size_t count) {
  size_t given = smaller(count, a.cols - first);
  for (size_t row = k; row < k + depth; row++, to += stride) {
    const float *from = a.data + row * a.cols + first;
    for (size_t col = 0; col < round_up(count, TILE_ROWS); col += WIDE_LANES) {
      store_wide(to + col, col < given ? load_widened(from + col, given - col) : (Wide){0}, WIDE_LANES);
    }
    if (given < count) to[given] = 1;
  }
}

static void multiply_wide_step(const DenseOuterProducts *job, WideTile tile, double *partial, double *packed,
                               size_t block, size_t k) {
  Matrix a = job->input;
  Block at = block_at(&job->product, block);
  size_t width = round_up(at.cols, WIDE_LANES), panels = divide_up(width, WIDE_PANEL_COLS);
  // Inputs that meet only one panel are widened a few at a time, and used while they are in the level 1 cache.
  size_t band = panels == 1 ? NARROW_BAND : round_up(at.rows, TILE_ROWS);
  tile.a_stride = packed_stride(band);
  tile.panel_stride = packed_stride(width);
  double *merged = packed, *inputs = packed + tile.depth * tile.panel_stride;
  for (size_t i = 0; i < tile.depth; i++) {
    double *to = merged + i * tile.panel_stride;
    IN_STRIPS(at.first_col, at.first_col + at.cols, pack_merged_strip, to, &job->merge, k + i, at.first_col)
  }

  // Between them, the tiles fetch the next step's rows of a.
  size_t next_floats = smaller(tile.depth, a.rows - k - tile.depth) * a.cols, fetched = 0;
  tile.ahead_step = smaller(LINE_FLOATS, divide_up(next_floats, panels * divide_up(at.rows, TILE_ROWS) * tile.depth));
  for (size_t first = at.first_row; first < at.first_row + at.rows; first += band) {
    size_t rows = smaller(band, at.first_row + at.rows - first);
    pack_inputs(inputs, tile.a_stride, a, k, tile.depth, first, rows);
    for (size_t col = 0; col < width; col += WIDE_PANEL_COLS) {
      tile.cols = smaller(WIDE_PANEL_COLS, width - col);
      tile.panel = merged + col;
      for (size_t row = 0; row < rows; row += TILE_ROWS, fetched += tile.ahead_step * tile.depth) {
        tile.rows = smaller(TILE_ROWS, rows - row);
        tile.a = inputs + row;
        tile.out = partial + (first + row) * tile.out_stride + at.first_col + col;
        tile.ahead = a.data + (k + tile.depth) * a.cols + smaller(fetched, next_floats);
        multiply_wide_tile(&tile);
      }
    }
  }
}

// Slabs hold whole steps, so that which rows share a float32 sum does not depend on how many there are.
static void sum_outer_slabs(const void *data, size_t begin, size_t end, size_t thread) {
  const DenseOuterProducts *job = data;
  const SlabProduct *product = &job->product;
  size_t blocks = product->row_blocks * product->col_blocks, steps = divide_up(product->a.rows, SUMMED_ROWS);
  double *packed = job->packed + thread * job->thread_doubles;
  for (size_t item = begin; item < end; item++) {
    size_t slab = item / blocks, origin = slab * product->a.cols * product->stride;
    size_t first = slab * steps / product->slabs, last = (slab + 1) * steps / product->slabs;
    for (size_t step = first; step < last; step++) {
      size_t k = step * SUMMED_ROWS, depth = smaller(SUMMED_ROWS, product->a.rows - k);
      if (job->merge.uses) {
        WideTile tile = {.depth = depth, .out_stride = product->stride, .accumulate = step > first};
        multiply_wide_step(job, tile, product->totals + origin, packed, item % blocks, k);
      } else {
        multiply_step(product, step_tile(product, depth, step > first), origin, (float *)packed, item % blocks, k);
      }
    }
  }
}

static void add_totals(const void *data, size_t begin, size_t end, size_t thread) {
  const DenseOuterProducts *job = data;
  const SlabProduct product = job->product;
  size_t rows = product.a.cols, cols = product.b.cols;
  for (size_t row = begin; row < end; row++) {
    for (size_t col = 0; col < cols; col += WIDE_LANES) {
      Wide sum = {0};
      for (size_t slab = 0; slab < product.slabs; slab++) {
        sum += load_wide(product.totals + (slab * rows + row) * product.stride + col, WIDE_LANES);
      }
      if (!product.swapped) add_wide(job->out + row * cols + col, sum, cols - col);
      for (size_t lane = 0; product.swapped && lane < smaller(cols - col, WIDE_LANES); lane++) {
        job->out[(col + lane) * rows + row] += sum[lane];
      }
    }
  }
}

static bool add_dense_outer_products(double *out, Matrix input, ScaledUses uses) {
  Matrix a = {input.rows, input.cols + (uses.rows != NULL), input.data};
  if (!uses.rows) add_biases(out + input.cols * uses.gradient.cols, uses);
  if (a.rows == 0 || a.cols == 0 || uses.gradient.cols == 0) return true;

  DenseOuterProducts job = {out, input, plan_slabs(a, uses.gradient, !uses.rows)};
  SlabProduct *product = &job.product;
  product->packs = true;
  product->scales = uses.scales;
  size_t totals = product->slabs * product->a.cols * product->stride;
  size_t height = round_up(smaller(a.cols, BLOCK_ROWS), NARROW_BAND);
  job.thread_doubles = SUMMED_ROWS * (packed_stride(height) + packed_stride(BLOCK_COLS));
  size_t doubles = totals + thread_count() * job.thread_doubles;
  product->totals = workspace(doubles * sizeof(double) + merge_bytes(input.rows, uses.gradient));
  if (!product->totals) return false;
  job.packed = product->totals + totals;
  job.merge = sort_uses((int32_t *)(product->totals + doubles), input.rows, uses);
  share_slabs(sum_outer_slabs, add_totals, &job, product);
  return true;
}
