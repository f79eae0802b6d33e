import { basename, join, resolve } from "node:path";
import type { Option } from "commander";
import { checkWritable } from "../../files/write-files.ts";
import { list, number, required, text } from "../../options/flags.ts";
import { flagsFor } from "../../options/table-flags.ts";
import type { DataFlags } from "../../readers/flags.ts";
import { dataFlags } from "../../readers/flags.ts";
import { type CompareOptions, compare } from "../../report/compare.ts";
import type { Comparison } from "../../report/comparison.ts";
import { saveReport } from "../../report/save-report.ts";
import { PRIVATE } from "../../store/run-folder.ts";
import { TASK_OPTIONS } from "../../targets/task.ts";
import { CLASSIFYING } from "../../training/options.ts";
import { printNotes, readWithNotes, splitDataFlags } from "../data.ts";
import { withCount } from "../progress.ts";
import type { Output } from "../text.ts";
import { paragraphs, percent, table } from "../text.ts";

export const takes = (): Option[] => [
  required(text("--protect <what>", "node, edge, local or record")),
  required(text("--out <dir>", "the report goes in its private folder")),
  list("--methods <names>", "default: all of that protection's"),
  list("--epsilons <values>", "default: from 0.5 to 8"),
  number("--repeats <n>", "default: 3"),
  number("--seed <n>", "make the runs repeatable"),
  ...flagsFor([{ classes: CLASSIFYING.classes, ...TASK_OPTIONS }]),
  ...dataFlags(),
];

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
