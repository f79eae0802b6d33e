import { basename, join, resolve } from "node:path";
import { checkWritable } from "../../files/write-files.ts";
import { type CompareOptions, compare } from "../../report/compare.ts";
import type { Comparison } from "../../report/comparison.ts";
import { saveReport } from "../../report/save-report.ts";
import { PRIVATE } from "../../store/run-folder.ts";
import { type DataFlags, printNotes, readWithNotes, splitDataFlags } from "../data.ts";
import type { Output } from "../program.ts";
import { withCount } from "../progress.ts";
import { paragraphs, percent, table } from "../text.ts";

type Flags = DataFlags &
  Omit<CompareOptions, "epsilons"> & { readonly out: string; readonly epsilons?: readonly string[] };

export async function run(flags: Flags, data?: string): Promise<Output> {
  const [reading, { out, epsilons, ...options }] = splitDataFlags(flags);
  await checkWritable(join(out, PRIVATE), "folder");
  const dataset = await readWithNotes(data, reading);
  const name = basename(resolve(data ?? reading.nodes ?? "."));
  const comparison = await withCount("run", (control) =>
    compare(dataset, { ...options, name, epsilons: epsilons?.map(Number) }, control),
  );
  const report = await saveReport(out, comparison);
  printNotes(comparison.skipped);
  return {
    json: { ...comparison, report },
    text: paragraphs(describeComparison(comparison), `The report is ${report}.`),
  };
}

export function describeComparison({ entries, leakage, recommendation }: Comparison): string {
  const rows = entries.map((entry) => [
    entry.method,
    entry.epsilon ?? "none",
    percent(entry.validation.mean),
    percent(entry.test.mean),
    entry.leakage?.toFixed(3) ?? "–",
  ]);
  return paragraphs(
    table([["Method", "ε", "Validation", "Test", leakage.name], ...rows]),
    `${recommendation.headline}\n${recommendation.reason}`,
  );
}
