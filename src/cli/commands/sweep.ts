import { join, parse } from "node:path";
import { PRIVATE } from "../../store/run-folder.ts";
import type { CellResult } from "../../sweep/results.ts";
import { type SweepOptions, sweep } from "../../sweep/sweep.ts";
import type { Output } from "../program.ts";
import { withCount } from "../progress.ts";
import { bullets, paragraphs } from "../text.ts";

export async function run(flags: Partial<SweepOptions>, file: string): Promise<Output> {
  const { out = `${parse(file).name}-results` } = flags;
  const results = await withCount(
    "cell",
    (control) => sweep(file, { ...flags, ...control, out }),
    "Run the same command to carry on.",
  );
  const errors = results.flatMap((result) => ("error" in result ? [result.error] : []));
  const table = join(out, PRIVATE, "results.csv");
  if (errors.length === results.length) process.exitCode = 1;
  return {
    json: { cells: results.length, failed: errors.length, table, results },
    text: paragraphs(
      `${results.length - errors.length} of ${results.length} cells have results, in ${table}.`,
      bullets("The others failed, and will be tried again next time:", [...new Set(errors)]),
      "The results are private. Together these runs cost at most the sum of their ε and of their δ, and no ε covers choosing among them by these scores.",
      bullets("Those sums:", costs(results)),
    ),
  };
}

function costs(results: readonly CellResult[]): string[] {
  const sums = new Map<string, [number, number]>();
  for (const result of results) {
    if ("error" in result || !result.figures["spent.epsilon"]) continue;
    const group = `${result.data}, --protect ${result.train.protect}`;
    const [epsilon, delta] = sums.get(group) ?? [0, 0];
    sums.set(group, [epsilon + result.figures["spent.epsilon"], delta + (result.figures["spent.delta"] ?? 0)]);
  }
  return Array.from(
    sums,
    ([group, [epsilon, delta]]) => `${group}: ε = ${Math.ceil(10 * epsilon) / 10}, δ = ${delta.toPrecision(2)}`,
  );
}
