import { InputError } from "../errors.ts";
import { type AnyMatrix, zeros } from "../kernels/matrix.ts";
import { compressRows, expandOffsets } from "./arrays/sparse.ts";
import { Growable } from "./growable.ts";
import { scanJsonMembers } from "./json-members.ts";
import { checkLimit, LIMITS } from "./limits.ts";
import type { NodeIndex } from "./node-index.ts";
import type { Reading } from "./options.ts";
import { counted, quote } from "./wording.ts";

const NUMERAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** The file's entries in its own order: entry e is for nodes[e] and has values offsets[e] to offsets[e + 1]. */
interface Listing {
  readonly nodes: Int32Array;
  /** By node; zero for a node with no entry. */
  readonly lines: Int32Array;
  readonly offsets: Int32Array;
  readonly values: Float32Array;
  /** The index of each value, where entries are objects. Empty where they are lists. */
  readonly keys: Int32Array;
}

/** Reads {id: [active indices]}, {id: {index: value}} or {id: [every value]}. */
export async function readJsonFeatures(path: string, index: NodeIndex, reading: Reading): Promise<AnyMatrix> {
  const listing = await readListing(path, index, reading);
  const { nodes, lines, offsets, values, keys } = listing;
  const rows = index.ids.length;
  if (nodes.length < rows)
    reading.notes.add(`${path} has no entry for ${counted(rows - nodes.length, "node")}, whose features are zero.`);
  const locate = (entry: number): string =>
    `${path} line ${lines[nodes[entry]]}, node ${quote(index.ids[nodes[entry]])}`;

  if (keys.length === 0 && holdsValues(path, listing, reading)) {
    const cols = offsets[1] ?? 0;
    const uneven = unevenEntry(listing);
    if (uneven >= 0) {
      throw new InputError(
        `${locate(uneven)}: ${counted(offsets[uneven + 1] - offsets[uneven], "value")} where the first node has ${cols}; give every node as many, or list whole-number indices`,
      );
    }
    checkLimit(path, "entries in an array", rows * cols, LIMITS.arrayEntries);
    const matrix = zeros(rows, cols);
    for (const [entry, node] of nodes.entries())
      matrix.data.set(values.subarray(offsets[entry], offsets[entry + 1]), node * cols);
    return matrix;
  }

  const entryOf = expandOffsets(offsets);
  const indices = keys.length > 0 ? keys : values;
  let cols = 0;
  for (let at = 0; at < indices.length; at++) {
    if (!isIndex(indices[at]) || indices[at] >= LIMITS.vectorWidth) {
      throw new InputError(
        `${locate(entryOf[at])}: ${indices[at]} is not an index from 0 to ${LIMITS.vectorWidth - 1}; renumber the features, or pass --feature-lists values`,
      );
    }
    cols = Math.max(cols, indices[at] + 1);
  }
  const rowOf = entryOf.map((entry) => nodes[entry]);
  return compressRows({ rows, cols, rowOf, colOf: new Int32Array(indices), values: keys.length > 0 ? values : null });
}

function isIndex(value: number): boolean {
  return Number.isInteger(value) && value >= 0;
}

function unevenEntry({ nodes, offsets }: Listing): number {
  return nodes.findIndex((_, entry) => offsets[entry + 1] - offsets[entry] !== offsets[1]);
}

/** Lists are indices unless they cannot be, or they are equally long and most repeat a number, as 0/1 vectors do. */
function holdsValues(path: string, listing: Listing, { options, notes }: Reading): boolean {
  const { nodes, offsets, values } = listing;
  if (options.featureLists) return options.featureLists === "values";
  if (!values.every(isIndex)) return true;
  if (values.length === 0 || unevenEntry(listing) >= 0) return false;
  const repeating = nodes.filter(
    (_, entry) => new Set(values.subarray(offsets[entry], offsets[entry + 1])).size < offsets[1],
  );
  const dense = repeating.length * 2 > nodes.length;
  const [taken, other] = dense ? ["values", "indices"] : ["indices", "values"];
  notes.add(
    `${path}: the lists are equally long and were read as ${taken}; --feature-lists ${other} reads them the other way.`,
  );
  return dense;
}

async function readListing(path: string, index: NodeIndex, reading: Reading): Promise<Listing> {
  const lines = new Int32Array(index.ids.length);
  const nodes = new Growable(Int32Array);
  const offsets = new Growable(Int32Array);
  const keys = new Growable(Int32Array);
  const values = new Growable(Float32Array);
  offsets.push(0);
  await scanJsonMembers(path, reading, (id, entry, line) => {
    const fault = (cause: string): InputError => new InputError(`${path} line ${line}, node ${quote(id)}${cause}`);
    const node = index.find(id.trim().normalize());
    if (node < 0) throw fault(": no such node; add it to the node table, or remove its features");
    if (lines[node] > 0) throw fault(`: already has an entry on line ${lines[node]}; keep one`);
    if (typeof entry !== "object") throw fault(': not a list or an object; write [0, 7] or {"7": 0.5}');
    const names = Array.isArray(entry) ? null : Object.keys(entry ?? {});
    const cells: unknown[] = Array.isArray(entry) ? entry : Object.values(entry ?? {});
    for (let at = 0; at < cells.length; at++) {
      const cell = typeof cells[at] === "string" && NUMERAL.test(cells[at] as string) ? Number(cells[at]) : cells[at];
      if (typeof cell !== "number" || !Number.isFinite(Math.fround(cell))) {
        throw fault(
          `, column ${names ? quote(names[at]) : at}: ${quote(String(cell))} is not a finite 32-bit number; replace it`,
        );
      }
      values.push(cell);
    }
    for (const name of names ?? []) {
      if (!/^(0|[1-9]\d{0,8})$/.test(name))
        throw fault(`: ${quote(name)} is not an index; put named features in the node table`);
      keys.push(Number(name));
    }
    if (keys.length > 0 && keys.length < values.length)
      throw fault(": lists and objects are mixed; use one form for every node");
    checkLimit(path, "entries in an array", values.length, LIMITS.arrayEntries);
    lines[node] = line;
    nodes.push(node);
    offsets.push(values.length);
  });
  return { nodes: nodes.finish(), lines, offsets: offsets.finish(), values: values.finish(), keys: keys.finish() };
}
