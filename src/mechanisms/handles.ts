// What a recipe is given in place of the data that it protects. It can read a handle's public facts, and pass it on.

import type { Dataset, Layout } from "../graph/dataset.ts";
import { layoutOf } from "../graph/dataset.ts";
import type { Graph } from "../graph/graph.ts";
import type { Task } from "../targets/task.ts";
import type { Books } from "./books.ts";
import type { LocalPlan, Reports } from "./local/plan.ts";
import type { Handle } from "./vault.ts";
import { lock } from "./vault.ts";

/** How two neighbouring data sets differ: by one person more, or by what is known of one person. */
export type Neighbours = "add-or-remove" | "replace";

/** Everything about everyone, under node and record privacy. */
export interface People extends Handle<{ readonly task: Task }> {
  /** What the statement calls one of them. */
  readonly unit: "node" | "record";
  readonly neighbours: Neighbours;
  readonly layout: Layout;
}

/** The links, under edge privacy. Neighbours differ by one link. */
export interface Links extends Handle<{ readonly graph: Graph }> {
  readonly directed: boolean;
}

/** Everyone's features, and the labels that are to be learnt, under local privacy. Neighbours differ in one person's. */
export interface Devices extends Handle<DeviceContents> {
  readonly layout: Layout;
  /** Present where real devices have already reported. */
  readonly collection?: { readonly plan: LocalPlan; readonly noisyLabels: boolean };
}

interface DeviceContents {
  readonly dataset: Dataset & { readonly reports?: Reports };
  /** A class for each node that is to report one, and −1 for the others. */
  readonly labels: Int32Array | null;
}

export function protectPeople(task: Task, unit: People["unit"], neighbours: Neighbours, books: Books): People {
  return lock({ unit, neighbours, layout: layoutOf(task.dataset) }, { task, books });
}

/** The neighbours for which the mechanisms work out their sensitivities, where `cutLinks` is not used. */
export function describeNeighbours({ unit, neighbours }: People): string {
  const [sets, parts] = unit === "node" ? ["graphs", "features, label and links"] : ["data sets", "features and label"];
  return neighbours === "replace"
    ? `Two ${sets} that differ in one ${unit}'s ${parts}.`
    : `Two ${sets}, one of which has one more ${unit}, with its ${parts}.`;
}

export function protectLinks(graph: Graph, books: Books): Links {
  return lock({ directed: graph.directed }, { graph, books });
}

export function protectDevices(contents: DeviceContents, collection: Devices["collection"], books: Books): Devices {
  return lock({ layout: layoutOf(contents.dataset), collection }, { ...contents, books });
}
