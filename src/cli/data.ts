import type { Option } from "commander";
import { InputError } from "../errors.ts";
import type { ColumnKind } from "../graph/dataset.ts";
import { type LoadedDataset, type ReadOptions, readDataset } from "../readers/read-dataset.ts";
import { dataFlags } from "./flags/data.ts";
import { printable } from "./text.ts";

export type DataFlags = Omit<ReadOptions, "columnKinds"> & { readonly kind?: readonly string[] };

const KINDS: readonly string[] = ["number", "boolean", "date", "category"] satisfies ColumnKind[];

/** Parts the flags that say how to read data from a command's others. */
export function splitDataFlags<Flags extends DataFlags>(flags: Flags): [ReadOptions, Omit<Flags, keyof DataFlags>] {
  const names = new Set(dataFlags().map((flag: Option): string => flag.attributeName()));
  const those = (wanted: boolean): object =>
    Object.fromEntries(
      Object.entries(flags).filter(([name]: [string, unknown]): boolean => names.has(name) === wanted),
    );
  const { kind = [], ...reading }: DataFlags = those(true);
  return [
    { ...reading, columnKinds: Object.fromEntries(kind.map(parseKind)) },
    those(false) as Omit<Flags, keyof DataFlags>,
  ];
}

function parseKind(text: string): [string, ColumnKind] {
  const at = text.lastIndexOf("=");
  const kind = text.slice(at + 1);
  if (at < 1 || !KINDS.includes(kind)) throw new InputError(`--kind "${text}" must be COLUMN=${KINDS.join("|")}`);
  return [text.slice(0, at), kind as ColumnKind];
}

export function printNotes(notes: readonly string[]): void {
  for (const note of notes) console.error(`note: ${printable(note)}`);
}

export async function readWithNotes(path: string | undefined, options: ReadOptions): Promise<LoadedDataset> {
  const dataset = await readDataset(path, options);
  printNotes(dataset.notes);
  return dataset;
}
