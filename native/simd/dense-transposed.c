// out = aᵀ·b, a weight gradient: the output is small and the shared dimension is long. That dimension is cut into
// slabs, by shape alone; threads multiply slabs, and the partial products are added in order.
#include "../pool.h"
#include "../workspace.h"
#include "tile.h"

enum {
  MOST_SLABS = 32,
  THINNEST_SLAB = 256,
  MOST_PARTIAL_FLOATS = 1 << 20,
  STEP_DEPTH = 96, // rows of b packed at a time
  BLOCK_ROWS = 128 * TILE_ROWS,
};

typedef struct {
  Matrix out, a, b;
  bool accumulate;
  bool swapped; // a and b have changed places, so the partial products are those of outᵀ
  bool packs; // false when b is read in place, as too few tiles would read a copy
  size_t slabs, row_blocks, col_blocks;
  size_t stride; // b.cols, padded
  float *partials; // slabs × a.cols × stride
  float *panels; // STEP_DEPTH × BLOCK_COLS for each thread
  // For outer-dense.c: a factor for each row, and float64 partial products in place of the others.
  const double *scales;
  double *totals;
} SlabProduct;

typedef struct {
  size_t first_row, rows, first_col, cols;
} Block;

static Block block_at(const SlabProduct *job, size_t block) {
  size_t row = block / job->col_blocks * BLOCK_ROWS, col = block % job->col_blocks * BLOCK_COLS;
  return (Block){row, smaller(BLOCK_ROWS, job->a.cols - row), col, smaller(BLOCK_COLS, job->b.cols - col)};
}

static Tile step_tile(const SlabProduct *job, size_t depth, bool accumulate) {
  return (Tile){.depth = depth,
                .out_stride = job->stride,
                .a_row_stride = 1,
                .a_depth_stride = job->a.cols,
                .accumulate = accumulate};
}

// Multiplies rows k to k + tile.depth of a and b into one block of the partial product that starts at `origin`, and
// fetches the rows that come next.
static void multiply_step(const SlabProduct *job, Tile tile, size_t origin, float *panels, size_t block, size_t k) {
  Matrix a = job->a, b = job->b;
  Block at = block_at(job, block);
  size_t first_row = at.first_row, rows = at.rows, first_col = at.first_col, cols = at.cols;
  for (size_t col = 0; col < cols && job->packs; col += PANEL_COLS) {
    const float *from = b.data + k * b.cols + first_col + col;
    size_t width = smaller(PANEL_COLS, cols - col);
    if (job->scales) pack_scaled_panel(panels + col * tile.depth, from, b.cols, tile.depth, width, job->scales + k);
    else pack_panel(panels + col * tile.depth, from, b.cols, tile.depth, width);
  }

  const float *next_a = a.data + (k + tile.depth) * a.cols, *next_b = b.data + (k + tile.depth) * b.cols;
  size_t next_depth = smaller(tile.depth, a.rows - k - tile.depth);
  size_t a_floats = job->row_blocks == 1 ? next_depth * a.cols : 0,
         b_floats = job->col_blocks == 1 ? next_depth * b.cols : 0;
  size_t tiles = divide_up(rows, TILE_ROWS) * divide_up(cols, PANEL_COLS), fetched = 0;
  size_t step = smaller(LINE_FLOATS, divide_up(a_floats + b_floats, tiles * tile.depth));
  for (size_t row = 0; row < rows; row += TILE_ROWS) {
    tile.rows = smaller(TILE_ROWS, rows - row);
    tile.a = a.data + k * a.cols + first_row + row;
    for (size_t col = 0; col < cols; col += PANEL_COLS, fetched += step * tile.depth) {
      tile.cols = round_up(smaller(PANEL_COLS, cols - col), LANES);
      size_t corner = origin + (first_row + row) * job->stride + first_col + col;
      if (job->totals) tile.totals = job->totals + corner;
      else tile.out = job->partials + corner;
      tile.panel = job->packs ? panels + col * tile.depth : b.data + k * b.cols + first_col + col;
      tile.panel_stride = job->packs ? tile.cols : b.cols;
      tile.ahead = fetched < a_floats ? next_a + fetched : next_b + smaller(fetched - a_floats, b_floats);
      tile.ahead_step = fetched < a_floats + b_floats ? step : 0;
      multiply_tile(&tile);
    }
  }
}

static void multiply_slabs(const void *data, size_t begin, size_t end, size_t thread) {
  const SlabProduct *job = data;
  size_t blocks = job->row_blocks * job->col_blocks;
  float *panels = job->panels + thread * STEP_DEPTH * BLOCK_COLS;
  for (size_t item = begin; item < end; item++) {
    size_t slab = item / blocks, first = slab * job->a.rows / job->slabs, last = (slab + 1) * job->a.rows / job->slabs;
    for (size_t k = first; k < last; k += STEP_DEPTH) {
      Tile tile = step_tile(job, smaller(STEP_DEPTH, last - k), k > first);
      multiply_step(job, tile, slab * job->a.cols * job->stride, panels, item % blocks, k);
    }
  }
}

static void add_partials(const void *data, size_t begin, size_t end, size_t thread) {
  const SlabProduct *job = data;
  Matrix out = job->out;
  for (size_t row = begin; row < end; row++) {
    for (size_t col = 0; col < job->b.cols; col += LANES) {
      Vector sum = {0};
      for (size_t slab = 0; slab < job->slabs; slab++) {
        sum += load(job->partials + (slab * job->a.cols + row) * job->stride + col);
      }
      size_t left = job->b.cols - col;
      if (job->swapped) {
        for (size_t lane = 0; lane < smaller(left, LANES); lane++) {
          float *to = out.data + (col + lane) * out.cols + row;
          *to = job->accumulate ? *to + sum[lane] : sum[lane];
        }
      } else {
        float *to = out.data + row * out.cols + col;
        store_up_to(to, job->accumulate ? sum + load_up_to(to, left) : sum, left);
      }
    }
  }
}

static SlabProduct plan_slabs(Matrix a, Matrix b, bool may_swap) {
  // Vectors run along b's rows. If that leaves many lanes empty, run them along a's.
  bool swapped = may_swap && 4 * b.cols * round_up(a.cols, LANES) < 3 * a.cols * round_up(b.cols, LANES);
  SlabProduct job = {.a = swapped ? b : a, .b = swapped ? a : b, .swapped = swapped, .slabs = 1};
  job.packs = job.a.cols > 2 * TILE_ROWS || job.b.cols % LANES != 0;
  job.row_blocks = divide_up(job.a.cols, BLOCK_ROWS);
  job.col_blocks = divide_up(job.b.cols, BLOCK_COLS);
  job.stride = round_up(job.b.cols, LANES);
  while (job.slabs < MOST_SLABS && 2 * job.slabs * THINNEST_SLAB <= a.rows &&
         2 * job.slabs * job.a.cols * job.stride <= MOST_PARTIAL_FLOATS) {
    job.slabs *= 2;
  }
  return job;
}

// Runs `multiply` on each block of each slab, then `add` on each row of the partial products.
static void share_slabs(Task *multiply, Task *add, const void *job, const SlabProduct *plan) {
  Matrix a = plan->a;
  size_t items = plan->slabs * plan->row_blocks * plan->col_blocks;
  // With a small output, reading a and b costs more than the arithmetic.
  parallel_for(multiply, job, items, a.rows * larger(a.cols * plan->stride / 8, a.cols + plan->b.cols) / items);
  parallel_for(add, job, a.cols, plan->slabs * plan->stride);
}

static bool multiply_dense_transposed(Matrix out, Matrix a, Matrix b, bool accumulate) {
  if (a.rows == 0 && !accumulate) memset(out.data, 0, out.rows * out.cols * sizeof(float));
  if (a.rows == 0 || out.rows == 0 || out.cols == 0) return true;

  SlabProduct job = plan_slabs(a, b, true);
  job.out = out;
  job.accumulate = accumulate;
  size_t partial_floats = job.slabs * job.a.cols * job.stride;
  job.partials = workspace((partial_floats + thread_count() * STEP_DEPTH * BLOCK_COLS) * sizeof(float));
  if (!job.partials) return false;
  job.panels = job.partials + partial_floats;
  share_slabs(multiply_slabs, add_partials, &job, &job);
  return true;
}
