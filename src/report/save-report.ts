import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type Cell, csvChunks } from "../files/write-csv.ts";
import { jsonFile, writeFiles } from "../files/write-files.ts";
import { privateFolder } from "../store/run-folder.ts";
import type { Comparison, Entry, Slice, Spread } from "./comparison.ts";
import { renderPage } from "./page.ts";

/** Writes `report.html`, `.csv` and `.json` under `folder`'s private folder, and returns the page's path. */
export async function saveReport(folder: string, comparison: Comparison): Promise<string> {
  const base = join(await privateFolder(folder), "report");
  const header = ["method", "epsilon", "figure", "group", "value", "deviation"];
  await writeFiles([
    { path: `${base}.html`, chunks: [renderPage(comparison, await chartLibrary())], isPrivate: true },
    { path: `${base}.csv`, chunks: csvChunks(header, comparison.entries.flatMap(rowsOf)), isPrivate: true },
    jsonFile(`${base}.json`, comparison, true),
  ]);
  return `${base}.html`;
}

async function chartLibrary(): Promise<string> {
  const folder = dirname(createRequire(import.meta.url).resolve("chart.js"));
  return (await readFile(join(folder, "chart.umd.min.js"), "utf8")).replace(/^\/\/# sourceMappingURL.*$/m, "");
}

function rowsOf({ method, epsilon, validation, test, control, leakage, classes, degrees }: Entry): Cell[][] {
  const whole = (figure: string, spread: Spread | null): Cell[][] =>
    spread ? [[figure, "", spread.mean, spread.deviation ?? ""]] : [];
  const sliced = (figure: string, slices: readonly Slice[]): Cell[][] =>
    slices.map(({ name, accuracy }) => [figure, name, accuracy ?? "", ""]);
  return [
    ...whole("validation", validation),
    ...whole("test", test),
    ...whole("control", control),
    ...whole("leakage", leakage === null ? null : { mean: leakage, deviation: null }),
    ...sliced("class", classes),
    ...sliced("degree", degrees),
  ].map((row) => [method, epsilon ?? "", ...row]);
}
