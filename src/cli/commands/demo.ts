import type { Option } from "commander";
import { demo } from "../../demo/demo.ts";
import { kernelPath } from "../../kernels/index.ts";
import { text } from "../../options/flags.ts";
import { describeMetrics } from "../figures.ts";
import { withCount } from "../progress.ts";
import type { Output } from "../text.ts";
import { describeStatement, paragraphs, percent } from "../text.ts";
import { describeComparison } from "./compare.ts";

export const takes = (): Option[] => [
  text("--out <dir>", "where to write the data and the model").default("veilgraph-demo"),
];

export async function run({ out }: { readonly out: string }): Promise<Output> {
  const { data, run: saved, report, trained, comparison } = await withCount("run", (control) => demo(out, control));
  const { metrics, model } = trained;
  return {
    json: {
      synthetic: true,
      data,
      out: saved,
      report,
      metrics,
      privacy: model.privacy,
      comparison,
      kernels: kernelPath(),
    },
    text: paragraphs(
      `A synthetic table of ${comparison.nodes.toLocaleString("en")} invented people, and who paid whom, is in ${data}.\nThe task is to find the few frauds. Calling everyone honest is ${percent(metrics.test.baseline?.accuracy ?? null)} accurate, and finds none.`,
      describeComparison(comparison),
      `A model trained with --protect node --epsilon 1 is in ${saved}:`,
      describeMetrics(metrics, "Nodes"),
      describeStatement(model.privacy),
      `Open ${report} for the full comparison.`,
    ),
  };
}
