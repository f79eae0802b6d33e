import { InputError } from "../../errors.ts";
import type { Labels } from "../../graph/dataset.ts";
import { type AnyMatrix, toDense } from "../../kernels/matrix.ts";
import { multiLabels, singleLabels } from "../labels.ts";
import { checkLimit, LIMITS } from "../limits.ts";
import { readMatrix } from "./matrices.ts";
import { readShape, readTexts } from "./npy.ts";
import type { Npz } from "./npz.ts";

/** A class per node, as a name or a position in `class_names`; or a 0/1 matrix. Null if the archive has neither. */
export async function readLabels(npz: Npz): Promise<{ rows: number; labels: Labels | null } | null> {
  const namesSource = npz.find("class_names");
  const names = namesSource && (await readTexts(namesSource)).values;
  const source = npz.find("labels", "node_labels", "y");
  const matrix =
    !source || (await readShape(source))[1] > 1
      ? await readMatrix(npz, "labels", ["labels", "node_labels", "y"])
      : null;
  if (matrix) return { rows: matrix.rows, labels: labelsFromMatrix(npz.file, matrix, names) };
  if (!source) return null;

  const { values } = await readTexts(source);
  const levels = new Map(names?.map((_, code) => [String(code), code]));
  const codes = Int32Array.from(values, (value) => {
    if (/^(-1|NaN|)$/.test(value)) return -1;
    if (names && !levels.has(value))
      throw new InputError(`${source.where}: class ${value} is not in class_names; name every class`);
    if (!levels.has(value)) levels.set(value, levels.size);
    return levels.get(value) as number;
  });
  return { rows: values.length, labels: singleLabels(codes, names ?? [...levels.keys()]) };
}

/** Rows with one 1 at most are single classes, written one-hot. */
function labelsFromMatrix(file: string, matrix: AnyMatrix, given: readonly string[] | undefined): Labels | null {
  const { rows, cols } = matrix;
  checkLimit(file, "classes", cols, LIMITS.columns);
  checkLimit(file, "node and class pairs", rows * cols, LIMITS.arrayEntries);
  const { data } = toDense(matrix);
  const names = given ?? Array.from({ length: cols }, (_, code) => String(code));
  if (names.length !== cols || !data.every((value) => value === 0 || value === 1)) {
    throw new InputError(`${file}: a matrix of labels must hold 0 or 1, in one column per class; correct the array`);
  }
  const rowOf = (node: number): Float32Array => data.subarray(node * cols, (node + 1) * cols);
  const codes = new Int32Array(rows).map((_, node) => rowOf(node).indexOf(1));
  if (codes.every((code, node) => code === rowOf(node).lastIndexOf(1))) return singleLabels(codes, names);
  return multiLabels(file, rows, names, (node, name) => data[node * cols + name]);
}
