import { selectSparseRows } from "../graph/rows.ts";
import type { Workspace } from "../graph/workspace.ts";
import type { Uses } from "../kernels/kernels.ts";
import type { SparseMatrix } from "../kernels/matrix.ts";

export interface Traced {
  /** The hop with a row for each use of its output and a column for each use of its input. */
  readonly hop: SparseMatrix;
  readonly uses: Uses | null;
}

/** Follows each example back through a hop. An example that reaches a node by two paths gets one use of it. */
export function traceUses(hop: SparseMatrix, uses: Uses | null, workspace: Workspace): Traced {
  if (!uses) return { hop, uses };
  const reads = uses.rows ? selectSparseRows(hop, uses.rows, workspace) : hop;
  const examples = uses.offsets.length - 1;
  const offsets = workspace.integers(examples + 1);
  const rows = workspace.integers(reads.indices.length);
  const indices = workspace.integers(reads.indices.length);
  const latestUse = workspace.integers(hop.cols).fill(-1);
  let count = 0;
  for (let example = 0; example < examples; example++) {
    const first = count;
    offsets[example] = first;
    const end = reads.offsets[uses.offsets[example + 1]];
    for (let at = reads.offsets[uses.offsets[example]]; at < end; at++) {
      const row = reads.indices[at];
      if (latestUse[row] < first) {
        latestUse[row] = count;
        rows[count++] = row;
      }
      indices[at] = latestUse[row];
    }
  }
  offsets[examples] = count;
  return { hop: { ...reads, cols: count, indices }, uses: { offsets, rows: rows.subarray(0, count) } };
}

/** Repeats each example's scale for each of its uses. */
export function scalesByUse({ offsets }: Uses, scales: Float64Array): Float64Array {
  const repeated = new Float64Array(offsets[scales.length]);
  for (let example = 0; example < scales.length; example++) {
    for (let use = offsets[example]; use < offsets[example + 1]; use++) repeated[use] = scales[example];
  }
  return repeated;
}
