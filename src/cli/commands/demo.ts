import type { Option } from "commander";
import { demo } from "../../demo/demo.ts";
import { kernelPath } from "../../kernels/index.ts";
import { text } from "../../options/flags.ts";
import { withCount } from "../progress.ts";
import type { Output } from "../text.ts";
import { describeStatement, paragraphs } from "../text.ts";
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
      `A synthetic social graph of ${comparison.nodes.toLocaleString("en")} invented people is in ${data}.\nThe task is to predict each one's main interest.`,
      describeComparison(comparison),
      `A model trained with --protect node --epsilon 1 is in ${saved}. Its statement:`,
      describeStatement(model.privacy),
      `Open ${report} for the full comparison.`,
    ),
  };
}
