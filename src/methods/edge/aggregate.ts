import { calibrateNoise } from "../../accounting/index.ts";
import type { Labels } from "../../graph/dataset.ts";
import { range, selectRows, thinOut } from "../../graph/rows.ts";
import { pickLabels } from "../../graph/subset.ts";
import { type Matrix, toDense } from "../../kernels/matrix.ts";
import { linkSensitivity, noisyNeighbourSums } from "../../mechanisms/noisy-neighbour-sums.ts";
import { Network } from "../../nn/network.ts";
import { refuseOptions } from "../../options/checks.ts";
import { encoderDecoder } from "../architectures.ts";
import { openFeatures } from "../features.ts";
import type { Lesson } from "../loop.ts";
import { logitsAlone, type Stage } from "../model.ts";
import { descendOpenly, openSchedule } from "../open-descent.ts";
import type { EdgeOptions } from "../options.ts";
import type { Fitted, PrivateRun } from "../run.ts";
import type { Task } from "../task.ts";
import { edgeClaim, linkCeiling } from "./claim.ts";
import { nodeKeys } from "./link-release.ts";
import { laterStage, messagesFrom, stageInputs } from "./messages.ts";

const FOLDS = 3;
const MOST_EXAMPLES = 200_000;

/**
 * After GAP and ProGAP (Sajadmanesh et al.): learn from features alone, send each node's belief to its neighbours, store
 * the noisy sums, learn again from all that is stored, and repeat for each hop.
 *
 * Privacy: the graph goes to `noisyNeighbourSums` and nowhere else. Features and labels are not protected.
 */
export async function trainAggregate(task: Task, options: EdgeOptions, run: PrivateRun): Promise<Fitted> {
  refuseOptions(options, ["model", "layers", "normalisation", "heads"], "--method aggregate");
  const { dataset, labels, train, validation } = task;
  const { transform, features } = openFeatures(task);
  // With many labels, one hop carries nearly all that the links can say, and a second would only add noise to it.
  const { hops = train.length < dataset.ids.length / 4 && run.epsilon >= 4 ? 2 : 1 } = options;
  const noise = calibrateNoise((z) => [{ kind: "gaussian", noise: z, count: hops }], run.epsilon, run.delta);
  const deviation = noise * linkSensitivity(dataset.graph);

  const { hidden = 64, activation = "relu", dropout = 0.5 } = options;
  const classes = labels.classes.length;
  const schedule = openSchedule(train.length, options);
  const fit = async (name: string, lesson: Lesson, checked: Int32Array): Promise<Stage> => {
    const batchSize = Math.min(schedule.batchSize, lesson.nodes.length);
    const weights = await descendOpenly(name, lesson, checked, { ...schedule, batchSize }, run);
    return { inputs: lesson.network.inputs, layers: lesson.network.specs, weights };
  };
  const design = { model: "mlp", hops: 0, encoderLayers: 1, decoderLayers: 1, hidden, activation, dropout } as const;
  const mlp = new Network(encoderDecoder(design, classes), features.cols);

  const alone = { network: mlp, whole: { features, hops: [] }, labels, nodes: train };

  const stages = [await fit("features", alone, validation)];
  const own = logitsAlone(stages[0], features);
  // A network is too sure of the nodes that it was trained on. Later stages must see it as a new node would.
  for (let fold = 0; fold < FOLDS && train.length >= FOLDS; fold++) {
    const held = train.filter((_, at) => at % FOLDS === fold);
    const stage = await fit(
      `fold ${fold}`,
      { ...alone, nodes: train.filter((_, at) => at % FOLDS !== fold) },
      validation,
    );
    setRows(own, held, logitsAlone(stage, selectRows(features, held)));
  }

  // Later stages are small, and need neither all of a large graph's nodes nor the memory for their inputs.
  const [taught, checked] = [train, validation].map((nodes) => thinOut(nodes, MOST_EXAMPLES));
  const sample = Int32Array.from([...taught, ...checked]);
  const positions = range(sample.length);
  const sampled = (matrix: Matrix): Matrix => toDense(selectRows(matrix, sample));

  const sums: Matrix[] = [];
  let logits = own;
  for (let hop = 1; hop <= hops; hop++) {
    // Labels go out on the last hop only, or a node's own label would come back to it and be mistaken for evidence.
    const known: { labels: Labels; nodes: Int32Array } | null = hop === hops ? { labels, nodes: train } : null;
    const messages = messagesFrom(logits, labels.multiLabel, known);
    sums.push(
      run.spending.record(noisyNeighbourSums(dataset.graph, messages, noise, run.keyring.stream(`hop ${hop}`))),
    );
    const inputs = stageInputs(sampled(own), sums.map(sampled), deviation);
    const lesson = {
      ...laterStage(inputs.cols, classes, run.keyring.stream(`hop ${hop} start`)),
      whole: { features: inputs, hops: [] },
      labels: pickLabels(labels, sample),
      nodes: positions.subarray(0, taught.length),
    };
    stages.push(await fit(`hop ${hop}`, lesson, positions.subarray(taught.length)));
    if (hop < hops) logits = logitsAlone(stages[hop], stageInputs(own, sums, deviation));
  }

  const claim = edgeClaim(
    dataset.graph.directed,
    "a noisy sum for each node, made from its neighbours' features and labels",
  );
  const ceiling = `That there are at most ${linkCeiling(dataset.graph)} links, from which δ was chosen.`;
  const { layers, inputs, weights } = stages[hops];
  return {
    method: "aggregate",
    transform,
    network: new Network(layers, inputs),
    weights,
    earlier: stages.slice(0, hops),
    release: { keys: nodeKeys(dataset, features), sums, links: null },
    settings: { hops, noise, deviation, hidden, activation, dropout, ...schedule },
    claim: { ...claim, takenAsPublic: [...claim.takenAsPublic, ...(options.delta ? [] : [ceiling])] },
  };
}

function setRows(matrix: Matrix, rows: Int32Array, { cols, data }: Matrix): void {
  for (const [at, row] of rows.entries()) matrix.data.set(data.subarray(at * cols, (at + 1) * cols), row * cols);
}
