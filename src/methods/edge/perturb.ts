import { z } from "zod";
import { epsilonOf } from "../../accounting/accountant.ts";
import { Spending } from "../../accounting/spending.ts";
import { type Claim, makeStatement, type PrivacyStatement } from "../../accounting/statement.ts";
import type { Dataset } from "../../graph/dataset.ts";
import type { Graph } from "../../graph/graph.ts";
import { edgeRand } from "../../mechanisms/edge-rand.ts";
import { lapGraph } from "../../mechanisms/lap-graph.ts";
import { pureRelease } from "../../mechanisms/pure-release.ts";
import { checkOptions, oneOf, positive, seed } from "../../options/checks.ts";
import { Keyring, newKey } from "../../random/keyring.ts";
import type { Run } from "../run.ts";

export type Perturbation = "lapgraph" | "edgerand";

export interface PerturbOptions {
  readonly method: Perturbation;
  readonly epsilon: number;
  /** Makes the noise repeatable, and the result unfit to publish. */
  readonly seed?: number;
}

export interface Perturbed {
  /** Over the data set's nodes, in their order. */
  readonly graph: Graph;
  readonly privacy: PrivacyStatement;
}

const mechanisms = { lapgraph: lapGraph, edgerand: edgeRand };
const schema = z.strictObject({ method: oneOf(["lapgraph", "edgerand"]), epsilon: positive, seed: seed.optional() });

export function parsePerturbOptions(given: object): PerturbOptions {
  return checkOptions(schema, given, "perturb");
}

/** A copy of the links that hides any one of them, and its statement. Each call spends ε again. */
export function perturb(dataset: Pick<Dataset, "graph">, given: PerturbOptions): Perturbed {
  const options = parsePerturbOptions(given);
  const run = { keyring: new Keyring(newKey(options.seed)), spending: new Spending() };
  const graph = perturbLinks(dataset.graph, options.method, options.epsilon, run);
  const privacy = makeStatement({
    protect: "edge",
    method: options.method,
    claim: perturbedClaim(graph.directed),
    events: run.spending.events,
    delta: 0,
    repeatable: options.seed !== undefined,
  });
  return { graph, privacy };
}

/** Releases a noisy copy of the links at a cost of exactly `epsilon`, with δ = 0. */
export function perturbLinks(
  graph: Graph,
  method: Perturbation,
  epsilon: number,
  run: Pick<Run, "keyring" | "spending">,
): Graph {
  return run.spending.record(mechanisms[method](graph, notRoundedUp(epsilon), run.keyring.stream("perturbed links")));
}

/** The accountant reads 0.7 − 0.4 as 0.3, which is more than was asked. A few last bits less is read as it stands. */
function notRoundedUp(epsilon: number): number {
  return epsilonOf([pureRelease(null, epsilon).event], 0) > epsilon ? epsilon * (1 - 2 * Number.EPSILON) : epsilon;
}

function perturbedClaim(directed: boolean): Claim {
  return {
    neighbours: `Two graphs with the same nodes, one of which has one more ${directed ? "directed" : "undirected"} link.`,
    covers: ["Any one link, from whoever gets the perturbed links or anything computed from them."],
    takenAsPublic: ["The nodes and their ids. Neither may have been computed from the links."],
    doesNotCover: [
      "Who is in the graph. If the nodes were read from the links alone, an id shows that its owner has a true link.",
      "All of one person's links together: k links are hidden only as well as k × ε allows.",
      "Other releases of the same links: each perturbed copy or model published adds to ε.",
    ],
  };
}
