// The one file of this folder that is compiled, once for each instruction set, with TABLE naming the result.
// A file may use the functions of those before it.
// clang-format off
#include "dense-narrow.c"
#include "dense.c"
#include "dense-transposed.c"
#include "sparse.c"
#include "sparse-transposed.c"
#include "outer-sparse.c"
#include "outer-dense.c"
#include "gather.c"
#include "scatter.c"
#include "column-sums.c"
#include "activations.c"
#include "softmax.c"
#include "attention.c"
#include "dropout.c"
#include "example-norms.c"
#include "updates.c"
#include "snapped-draws.c"
#include "patches.c"
#include "patch-products.c"
#include "max-pool.c"
#include "group-norm.c"
// clang-format on

const Kernels TABLE = {
    .multiply_dense = multiply_dense,
    .multiply_dense_transposed = multiply_dense_transposed,
    .multiply_sparse = multiply_sparse,
    .multiply_sparse_transposed = multiply_sparse_transposed,
    .gather_rows = gather_rows,
    .gather_sparse_rows = gather_sparse_rows,
    .scatter_rows = scatter_rows,
    .add_column_sums = add_column_sums,
    .activate = activate,
    .activate_backward = activate_backward,
    .dropout = dropout,
    .softmax = softmax,
    .attend = attend,
    .attend_backward = attend_backward,
    .add_dense_example_norms = add_dense_example_norms,
    .add_sparse_example_norms = add_sparse_example_norms,
    .add_dense_outer_products = add_dense_outer_products,
    .add_sparse_outer_products = add_sparse_outer_products,
    .snap_with_draws = snap_with_draws,
    .scale_columns = scale_columns,
    .gather_patches = gather_patches,
    .scatter_patches = scatter_patches,
    .patch_products = patch_products,
    .max_pool = max_pool,
    .max_pool_backward = max_pool_backward,
    .group_norm = group_norm,
    .group_norm_backward = group_norm_backward,
    .blend = blend,
    .adam = adam,
};
