import type { Claim } from "../../accounting/statement.ts";
import { InputError } from "../../errors.ts";
import { boundDegree, boundDirectedDegree } from "../../graph/bound-degree.ts";
import type { Graph } from "../../graph/graph.ts";
import { refuseOptions } from "../../options/checks.ts";
import { encoderDecoder, withDegreeBound, withPrivateStart } from "../architectures.ts";
import { privateFeatures } from "../features.ts";
import type { NodeOptions } from "../options.ts";
import { descendPrivately } from "../private-descent.ts";
import { privateNetwork } from "../private-layers.ts";
import type { Fitted, PrivateRun } from "../run.ts";
import type { Task } from "../task.ts";
import { gnnSettings } from "./defaults.ts";

/** A graph cut for training, and the most examples whose gradients one node can change in it. */
interface Cut {
  readonly graph: Graph;
  readonly terms: number;
  readonly claim: Omit<Claim, "takenAsPublic">;
}

/**
 * DP-GNN (Algorithms 1 and 3 of "Node-Level Differentially Private Graph Neural Networks").
 *
 * Privacy: the cut reads neither features nor labels, and bounds how many examples read any one node.
 */
export async function trainDpGnn(task: Task, options: NodeOptions, run: PrivateRun): Promise<Fitted> {
  const { dataset, labels, train } = task;
  const { transform, features } = privateFeatures(task, "replace", run);
  const settings = gnnSettings(task, options, run);
  const classes = labels.classes.length;
  const layers = options.architecture ?? withPrivateStart(encoderDecoder(settings, classes), settings);
  const network = privateNetwork(withDegreeBound(layers, settings.maxDegree), features.cols, classes);

  const cut = (dataset.graph.directed ? cutDirected : cutUndirected)(
    task,
    { ...options, ...settings },
    network.hops,
    run,
  );
  const lesson = { network, whole: network.wholeBatch(features, cut.graph), labels, nodes: train };
  const influence = { kind: "replace", terms: cut.terms } as const;
  const { weights, steps } = await descendPrivately(lesson, { ...settings, influence }, run);

  const doesNotCover = [
    ...cut.claim.doesNotCover,
    "Predictions, which read the features and links of a node and of its neighbours.",
  ];
  const claim = { ...cut.claim, doesNotCover, takenAsPublic: task.takenAsPublic };
  return { method: "dp-gnn", transform, network, weights, settings: { ...settings, steps }, claim };
}

type Bounds = { readonly maxDegree: number; readonly maxOutDegree?: number };

/**
 * After the cut, a node is within h hops of at most 1 + K + … + Kʰ nodes, itself included. Moving its links elsewhere
 * reaches a second such set, so that is two steps apart, not one.
 */
function cutUndirected({ dataset, train }: Task, bounds: Bounds, hops: number, run: PrivateRun): Cut {
  refuseOptions(bounds, ["maxOutDegree"], "an undirected graph");
  const { maxDegree } = bounds;
  let terms = 1;
  for (let hop = 1; hop <= hops; hop++) terms += maxDegree ** hop;
  return {
    graph: boundDegree(dataset.graph, train, maxDegree, run.keyring.stream("degree bound")),
    terms,
    claim: {
      neighbours:
        `Two graphs with every degree cut to ${maxDegree}, in one of which a node's features and label are replaced, ` +
        "its links are removed, or both.",
      covers: [
        "Each node's features and label, on any graph, from whoever gets the model.",
        `Each node's links in full, only if no node has more than ${maxDegree} of them.`,
      ],
      doesNotCover: [
        `Links before the cut, if any node has more than ${maxDegree}: removing a node can change which links others keep.`,
      ],
    },
  };
}

/** Clearing a node changes its own gradient, those of K nodes that read it, and those of R that take its places. */
function cutDirected(
  { dataset, train }: Task,
  { maxDegree, maxOutDegree = maxDegree }: Bounds,
  hops: number,
  run: PrivateRun,
): Cut {
  if (hops > 1) throw new InputError("the bound for a directed graph holds for one hop only; use --hops 1");
  return {
    graph: boundDirectedDegree(
      dataset.graph,
      train,
      maxDegree,
      maxOutDegree,
      run.keyring.stream("degree bound").uint32(),
    ),
    terms: 1 + maxDegree + maxOutDegree,
    claim: {
      neighbours:
        "Two directed graphs, in one of which a node's features and label are replaced, its outgoing links are removed, or both.",
      covers: ["Each node's features, label and outgoing links, on any graph, from whoever gets the model."],
      doesNotCover: ["All the links into a node, taken together: each belongs to the node that it comes from."],
    },
  };
}
