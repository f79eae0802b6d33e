import { InputError } from "../../errors.ts";
import { checkLimit, LIMITS } from "../limits.ts";
import type { Links } from "../link-table.ts";
import { readWholeFile } from "../whole-file.ts";
import { quote, quoteAll } from "../wording.ts";
import { damaged, type Element, elementsOf, type Numbers, numbersOf, unpackedElementsOf } from "./elements.ts";

const HEADER_BYTES = 128;
/** The header's last four bytes: version 0x0100, then "MI", both little-endian. */
const LEVEL_5 = "\x00\x01IM";
const MATRIX = 14;
const SPARSE_CLASS = 5;
const FIRST_NUMERIC_CLASS = 6;
const LAST_NUMERIC_CLASS = 15;
const LOGICAL = 0x200;
const COMPLEX = 0x800;
/** Flags, dimensions and name, then at most a sparse matrix's rows, column starts and values. */
const MOST_PARTS = 6;
const MOST_DIMENSIONS = 32;

interface Variable {
  readonly flags: number;
  readonly shape: readonly number[];
  readonly data: readonly Element[];
}

export interface MatFile {
  readonly file: string;
  readonly variables: ReadonlyMap<string, Variable>;
}

/** Lists the variables of a MATLAB file of version 5 to 7. Their values are decoded only when asked for. */
export async function readMatFile(file: string): Promise<MatFile> {
  const bytes = await readWholeFile(file);
  if (bytes.toString("latin1", HEADER_BYTES - LEVEL_5.length, HEADER_BYTES) !== LEVEL_5) {
    throw new InputError(`${file}: not a little-endian MATLAB file of version 5 to 7; save it again with save -v7`);
  }
  const variables = new Map<string, Variable>();
  let count = 0;
  for (const element of unpackedElementsOf(file, bytes.subarray(HEADER_BYTES))) {
    checkLimit(file, "variables", ++count, LIMITS.archiveEntries);
    if (element.type !== MATRIX) throw damaged(file, "an element is not a variable");
    const parts: Element[] = [];
    for (const part of elementsOf(file, element.bytes)) if (parts.push(part) === MOST_PARTS) break;
    if (parts.length < 3) throw damaged(file, "a variable has no name");
    const [flags, dimensions, name, ...data] = parts;
    const shape = numbersOf(file, dimensions);
    checkLimit(file, "dimensions", shape.length, MOST_DIMENSIONS);
    checkLimit(file, "bytes in a name", name.bytes.length, LIMITS.arrayHeaderBytes);
    variables.set(name.bytes.toString("latin1"), { flags: numbersOf(file, flags)[0], shape: [...shape], data });
  }
  return { file, variables };
}

function variableOf({ file, variables }: MatFile, name: string): Variable {
  const variable = variables.get(name);
  if (!variable) {
    const found = quoteAll([...variables.keys()]) || "none";
    throw new InputError(`${file}: no variable ${quote(name)} (it has ${found}); use the set's original file`);
  }
  if (variable.shape.length < 2 || !variable.shape.every((size) => Number.isInteger(size) && size >= 0))
    throw damaged(file, `${name} has no valid shape`);
  return variable;
}

/** The values are in MATLAB's order: the first index changes fastest. */
export function denseArray(mat: MatFile, name: string): { shape: readonly number[]; values: Numbers } {
  const { flags, shape, data } = variableOf(mat, name);
  const kind = flags & 0xff;
  if (kind < FIRST_NUMERIC_CLASS || kind > LAST_NUMERIC_CLASS || flags & COMPLEX || data.length === 0)
    throw new InputError(`${mat.file}: ${name} is not a full array of real numbers; save it as one`);
  const values = numbersOf(mat.file, data[0]);
  if (values.length !== shape.reduce((product, size) => product * size, 1))
    throw damaged(mat.file, `${name} does not fill its shape`);
  return { shape, values };
}

/** A link from row to column for each entry of a square sparse matrix that is not zero. */
export function sparseLinks(mat: MatFile, name: string): { nodes: number; links: Links } {
  const { file } = mat;
  const { flags, shape, data } = variableOf(mat, name);
  const [nodes] = shape;
  if ((flags & 0xff) !== SPARSE_CLASS || flags & COMPLEX || data.length < 3 || shape[1] !== nodes)
    throw new InputError(`${file}: ${name} is not a square sparse matrix of real numbers; save it as one`);
  checkLimit(file, "nodes", nodes, LIMITS.nodes);
  const rows = numbersOf(file, data[0]);
  const starts = numbersOf(file, data[1]);
  // MATLAB tags the one-byte values of a logical matrix as doubles.
  const values = flags & LOGICAL && data[2].bytes.length <= rows.length ? data[2].bytes : numbersOf(file, data[2]);
  const ascends = starts.every((start, at) => Number.isInteger(start) && (at ? start >= starts[at - 1] : start === 0));
  if (starts.length !== nodes + 1 || !ascends || starts[nodes] > Math.min(rows.length, values.length))
    throw damaged(file, `the columns of ${name} do not match its entries`);

  const sources = new Int32Array(starts[nodes]);
  const targets = new Int32Array(starts[nodes]);
  let count = 0;
  for (let column = 0; column < nodes; column++) {
    for (let at = starts[column]; at < starts[column + 1]; at++) {
      if (!(rows[at] >= 0 && rows[at] < nodes)) throw damaged(file, `an entry lies outside ${name}`);
      if (values[at] === 0) continue;
      sources[count] = rows[at];
      targets[count++] = column;
    }
  }
  return { nodes, links: { sources: sources.subarray(0, count), targets: targets.subarray(0, count) } };
}
