import { join } from "node:path";
import type { Option } from "commander";
import { trainFlags } from "../../engine/flags.ts";
import { parseTrainOptions, type TrainOptions } from "../../engine/options.ts";
import { train } from "../../engine/train.ts";
import { InputError } from "../../errors.ts";
import { checkWritable } from "../../files/write-files.ts";
import { kernelPath } from "../../kernels/index.ts";
import { group, number, text } from "../../options/flags.ts";
import type { DataFlags } from "../../readers/flags.ts";
import { dataFlags } from "../../readers/flags.ts";
import { PRIVATE } from "../../store/run-folder.ts";
import { type FolderControl, trainToFolder } from "../../store/train-to-folder.ts";
import type { Metrics } from "../../targets/metrics.ts";
import { readIfCollected } from "../collected.ts";
import { printNotes, readWithNotes, splitDataFlags } from "../data.ts";
import { withProgress } from "../progress.ts";
import type { Output } from "../text.ts";
import { describeStatement, paragraphs, percent, table } from "../text.ts";

export const takes = (): Option[] => [
  ...trainFlags(),
  text("--out <dir>", "where to write the model; without it nothing is saved"),
  text("--resume", "carry on the run in --out from its checkpoint"),
  ...group("Checkpoints:", [number("--checkpoint-every <seconds>", "default: 10")]),
  ...dataFlags(),
];

type Flags = DataFlags &
  Pick<FolderControl, "resume" | "checkpointEvery"> & { readonly out?: string; readonly publicData?: string };

export async function run(flags: Flags, data?: string): Promise<Output> {
  const [reading, { out, resume, checkpointEvery, publicData: publicPath, ...others }] = splitDataFlags(flags);
  const given = others as TrainOptions;
  // Before the data is read, which can take a while.
  if (!resume) parseTrainOptions({ ...given, publicData: publicPath } as TrainOptions);
  if (out !== undefined) await checkWritable(join(out, PRIVATE), "folder");
  else if (resume || checkpointEvery !== undefined)
    throw new InputError("checkpoints are kept in --out, so give that too");

  const dataset = (await readIfCollected(data, reading)) ?? (await readWithNotes(data, reading));
  const publicData = publicPath === undefined ? undefined : await readWithNotes(publicPath, {});
  const {
    metrics,
    model,
    options,
    notes = [],
  } = await withProgress(
    (control) =>
      out === undefined
        ? train(dataset, given, { ...control, publicData })
        : trainToFolder(out, dataset, given, { ...control, publicData, resume, checkpointEvery }),
    out === undefined ? undefined : "Run the same command with --resume to carry on.",
  );
  printNotes(notes);
  const unit = model.privacy.protect === "record" ? "Records" : "Nodes";
  const saved =
    out === undefined
      ? "Nothing was saved; add --out DIR to keep a model."
      : `Saved the model and its statement in ${out}, and the metrics in ${join(out, PRIVATE)}.`;
  return {
    json: { metrics, privacy: model.privacy, settings: model.settings, notes, kernels: kernelPath(), out: out ?? null },
    text: paragraphs(
      partTable(metrics, unit),
      metrics.estimated && "Accuracy is estimated from noisy labels; give true ones with --nodes to measure it.",
      options.byClass && classTable(metrics, unit.toLowerCase()),
      describeStatement(model.privacy),
      `${saved} Kernels: ${kernelPath()}.`,
    ),
  };
}

const PARTS = ["train", "validation", "test"] as const;

function partTable(metrics: Metrics, unit: string): string {
  const { control } = metrics;
  const controlHeading = control ? ["With random features"] : [];
  const controlCell = (part: (typeof PARTS)[number]): string[] =>
    control ? [percent(control[part].auc ?? control[part].accuracy)] : [];
  if (metrics.train.links !== undefined) {
    return table([
      ["Part", "Links", "AUC", ...controlHeading],
      ...PARTS.map((part) => [
        part,
        metrics[part].links ?? 0,
        percent(metrics[part].auc ?? null),
        ...controlCell(part),
      ]),
    ]);
  }
  const rows = PARTS.map((part) => {
    const { nodes, accuracy, microF1 } = metrics[part];
    return [part, nodes, percent(accuracy), ...controlCell(part), microF1 === undefined ? "" : percent(microF1)];
  });
  return table([
    ["Part", unit, "Accuracy", ...controlHeading, metrics.train.microF1 === undefined ? "" : "Micro-F1"],
    ...rows,
  ]);
}

function classTable({ classes }: Metrics, unit: string): string {
  const baseline = classes[0].baselineAccuracy !== undefined;
  return table([
    ["Class", `Training ${unit}`, `Test ${unit}`, "Accuracy", baseline ? "Without privacy" : ""],
    ...classes.map((row) => [
      row.name,
      row.trainingNodes,
      row.nodes,
      percent(row.accuracy),
      baseline ? percent(row.baselineAccuracy ?? null) : "",
    ]),
  ]);
}
