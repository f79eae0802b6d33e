import { countLinks } from "../../graph/graph.ts";
import { type PerturbOptions, parsePerturbOptions, perturb } from "../../methods/edge/perturb.ts";
import { checkLinksPath, savePerturbed } from "../../store/perturbed-file.ts";
import { statementPath } from "../../store/predictions-file.ts";
import { type DataFlags, readWithNotes, splitDataFlags } from "../data.ts";
import type { Output } from "../program.ts";
import { describeStatement, paragraphs } from "../text.ts";

export async function run(
  flags: DataFlags & PerturbOptions & { readonly out: string },
  data?: string,
): Promise<Output> {
  const [reading, { out, ...given }] = splitDataFlags(flags);
  // Before the data is read, which can take a while.
  const options = parsePerturbOptions(given);
  await checkLinksPath(out);

  const dataset = await readWithNotes(data, reading);
  const perturbed = perturb(dataset, options);
  await savePerturbed(out, dataset.ids, perturbed);

  const { graph, privacy } = perturbed;
  const edges = countLinks(graph);
  return {
    json: { edges, out, privacy },
    text: paragraphs(
      describeStatement(privacy),
      `Wrote ${edges.toLocaleString("en")} links to ${out}, and this statement to ${statementPath(out)}.`,
    ),
  };
}
