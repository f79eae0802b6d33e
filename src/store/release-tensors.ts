import { InputError } from "../errors.ts";
import type { LinkRelease } from "../methods/edge/link-release.ts";
import { requireTensor, type Tensor, type TensorFile } from "./safetensors.ts";

export function releaseTensors({ keys, sums, links }: LinkRelease): [string, Tensor][] {
  const tensors: [string, Tensor][] = [["release.keys", { shape: [keys.length / 3, 3], data: keys }]];
  for (const [hop, { rows, cols, data }] of sums.entries())
    tensors.push([`release.sums.${hop}`, { shape: [rows, cols], data }]);
  if (!links) return tensors;
  for (const name of ["offsets", "neighbours"] as const)
    tensors.push([`release.${name}`, { shape: [links[name].length], data: links[name] }]);
  return tensors;
}

/** A release holds sums if the model has `hops` of them, and otherwise perturbed links. */
export function readRelease(file: TensorFile, hops: number, cols: number, directed: boolean): LinkRelease {
  const keys = requireTensor(file, "release.keys", Int32Array, [-1, 3]);
  const nodes = keys.length / 3;
  const sums = Array.from({ length: hops }, (_, hop) => ({
    rows: nodes,
    cols,
    data: requireTensor(file, `release.sums.${hop}`, Float32Array, [nodes, cols]),
  }));
  if (hops > 0) return { keys, sums, links: null };

  const offsets = requireTensor(file, "release.offsets", Int32Array, [nodes + 1]);
  const neighbours = requireTensor(file, "release.neighbours", Int32Array, [offsets[nodes]]);
  if (
    offsets.some((offset, at) => offset < (offsets[at - 1] ?? 0)) ||
    neighbours.some((node) => node < 0 || node >= nodes)
  ) {
    throw new InputError("its perturbed links are not a graph");
  }
  return { keys, sums, links: { nodes, directed, offsets, neighbours } };
}
