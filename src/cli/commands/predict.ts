import { checkWritable } from "../../files/write-files.ts";
import type { Dataset } from "../../graph/dataset.ts";
import { predictLinks } from "../../methods/links/predict-links.ts";
import { type PredictOptions, predict } from "../../methods/predict.ts";
import { inLargeClasses } from "../../methods/task.ts";
import { refuseOptions } from "../../options/checks.ts";
import { readDataset } from "../../readers/read-dataset.ts";
import { readPairs, saveLinkScores } from "../../store/link-scores-file.ts";
import { modelForGraph } from "../../store/model-for-graph.ts";
import { savePredictions, statementPath } from "../../store/predictions-file.ts";
import { readDatasetFor } from "../../store/read-for-model.ts";
import { loadModel } from "../../store/run-folder.ts";
import { readIfCollected } from "../collected.ts";
import { type DataFlags, printNotes, splitDataFlags } from "../data.ts";
import type { Output } from "../program.ts";
import { describeStatement, paragraphs } from "../text.ts";

export async function run(
  flags: DataFlags &
    PredictOptions & {
      readonly out: string;
      readonly pairs?: string;
      readonly minClassSize?: number;
      readonly graph?: "same" | "other";
    },
  path: string,
  data?: string,
): Promise<Output> {
  const [reading, { out, graph, pairs, minClassSize, ...options }] = splitDataFlags(flags);
  await checkWritable(out, "file");
  const model = await loadModel(path);
  const collected = model.local && (await readIfCollected(data, { directed: model.directed, ...reading }));
  // Class sizes need the labels, which are otherwise left unread.
  const read = (): Promise<Dataset> =>
    minClassSize
      ? readDataset(data, { ...model.spellings, directed: model.directed, ...reading })
      : readDatasetFor(model, data, reading);
  const dataset = inLargeClasses(collected ?? (await read()), minClassSize);
  if (!collected) printNotes(dataset.notes);
  if (model.task === "links") {
    refuseOptions({ ...options, graph }, ["hops", "epsilon", "seed", "graph"], "a model of links");
    const scores = predictLinks(model, dataset, pairs === undefined ? undefined : await readPairs(pairs));
    await saveLinkScores(out, scores);
    return {
      json: { pairs: scores.length, out },
      text: `Wrote scores for ${scores.length.toLocaleString("en")} pairs to ${out}.`,
    };
  }

  refuseOptions({ pairs }, ["pairs"], "a model of classes");
  const fitted = await modelForGraph(path, model, dataset, graph);
  if (fitted.note) printNotes([fitted.note]);
  const predictions = predict(fitted.model, dataset, options);
  await savePredictions(out, predictions);

  const { ids, privacy } = predictions;
  const wrote = `Wrote ${ids.length.toLocaleString("en")} predictions to ${out}`;
  return {
    json: { nodes: ids.length, out, privacy: privacy ?? null },
    text: privacy
      ? paragraphs(describeStatement(privacy), `${wrote}, and this statement to ${statementPath(out)}.`)
      : `${wrote}. They are private unless the model's statement covers them.`,
  };
}
