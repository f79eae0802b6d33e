#include "../pool.h"
#include "vector.h"

enum { GATHER_AHEAD = 8 };

typedef struct {
  Matrix out, x;
  const int32_t *rows;
} Gather;

static void copy_rows(const void *data, size_t begin, size_t end, size_t thread) {
  const Gather job = *(const Gather *)data;
  size_t cols = job.x.cols;
  for (size_t i = begin; i < end; i++) {
    if (i + GATHER_AHEAD < job.out.rows) prefetch_row(job.x, row_at(job.rows, i + GATHER_AHEAD));
    const float *from = job.x.data + row_at(job.rows, i) * cols;
    for (size_t col = 0; col < cols; col += LANES) {
      store_up_to(job.out.data + i * cols + col, load_up_to(from + col, cols - col), cols - col);
    }
  }
}

static void gather_rows(Matrix out, Matrix x, const int32_t *rows) {
  parallel_for(copy_rows, &(Gather){out, x, rows}, out.rows, x.cols + LANES);
}

typedef struct {
  SparseMatrix out, x;
  const int32_t *rows;
} SparseGather;

static void copy_sparse_rows(const void *data, size_t begin, size_t end, size_t thread) {
  const SparseGather job = *(const SparseGather *)data;
  for (size_t i = begin; i < end; i++) {
    if (i + GATHER_AHEAD < job.out.rows) prefetch_entries(job.x, row_at(job.rows, i + GATHER_AHEAD));
    size_t from = job.x.offsets[row_at(job.rows, i)], to = job.out.offsets[i], count = job.out.offsets[i + 1] - to;
    memcpy(job.out.indices + to, job.x.indices + from, count * sizeof(int32_t));
    if (job.x.values) memcpy(job.out.values + to, job.x.values + from, count * sizeof(float));
  }
}

static void gather_sparse_rows(SparseMatrix out, SparseMatrix x, const int32_t *rows) {
  size_t per_row = out.offsets[out.rows] / larger(out.rows, 1);
  parallel_for(copy_sparse_rows, &(SparseGather){out, x, rows}, out.rows, 2 * per_row + 64);
}
