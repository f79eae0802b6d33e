import { createHash, randomUUID } from "node:crypto";
import { link, readdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { releaseLinks } from "../engine/release-links.ts";
import { InputError } from "../errors.ts";
import { encodeFeatures } from "../features/encode.ts";
import { bytesOf } from "../files/safetensors.ts";
import { writeFiles } from "../files/write-files.ts";
import type { Dataset } from "../graph/dataset.ts";
import type { Model } from "../methods/index.ts";
import { alignRelease, matchNodes, nodeKeys } from "../model/link-release.ts";
import { refuseOptions } from "../options/checks.ts";
import { encodeModel, readModelFile } from "./model-file.ts";
import { isFolder, PRIVATE, privateFolder } from "./run-folder.ts";

export interface FittedModel {
  readonly model: Model;
  /** For the user, where a release was drawn or reused. */
  readonly note: string | null;
}

/**
 * The model at `path`, made ready for a data set. An edge-private model needs a release of that graph's links: if it
 * is not the training graph, one is drawn the first time and kept under `private/`, so that no later call spends more.
 * `graph` settles the case of known ids with other features.
 */
export async function modelForGraph(
  path: string,
  model: Model,
  dataset: Dataset,
  graph?: "same" | "other",
): Promise<FittedModel> {
  if (!model.release) {
    refuseOptions({ graph }, ["graph"], "a model without edge privacy");
    return { model, note: null };
  }
  const keys = nodeKeys(dataset, encodeFeatures(dataset, model.transform));
  const folder = (await isFolder(path)) ? path : dirname(path);
  const prefix = `release-${digest(model.weights)}-`;
  const names = (await readdir(join(folder, PRIVATE)).catch(() => [])).filter((name) => name.startsWith(prefix));

  let drifted: Model | undefined;
  for (const file of [null, ...names.sort().map((name) => join(folder, PRIVATE, name))]) {
    const stored = file ? await readModelFile(file) : model;
    if (!stored.release) continue;
    const match = matchNodes(stored.release, keys);
    if (match.sameFeatures)
      return {
        model: stored,
        note: file && `This graph's links were released before, in ${file}; nothing more is spent.`,
      };
    // Row numbers up to a different count are no sign of the same people.
    const byChance = keys.length !== stored.release.keys.length && graph !== "same" && hasRowNumbers(dataset);
    if (match.sameIds && !byChance)
      drifted ??= { ...stored, release: alignRelease(stored.release, keys, { ...match, sameFeatures: true }) };
  }
  if (drifted && graph === "same") return { model: drifted, note: null };
  if (graph === "same") throw new InputError("--graph same: the model knows few of these ids");
  if (drifted && graph !== "other") {
    throw new InputError(
      "these ids are known to the model, but their features have changed; pass --graph same if they are the same people, " +
        "which costs nothing, or --graph other to release their links anew",
    );
  }

  const target = join(await privateFolder(folder), `${prefix}${digest(keys)}.safetensors`);
  const draft = join(dirname(target), `.${randomUUID()}.part`);
  await writeFiles([{ path: draft, chunks: encodeModel(releaseLinks(model, dataset)), isPrivate: true }]);
  // A link fails where a rename would overwrite, so of two processes that start together, both use the first one's draw.
  await link(draft, target)
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "EEXIST") throw error;
    })
    .finally(() => rm(draft));
  const drawn = await readModelFile(target);
  return {
    model: drawn,
    note: `This is not the training graph, so its links were released at ε = ${drawn.privacy.epsilon}. Keep ${target}, or they will be released again.`,
  };
}

function hasRowNumbers({ ids }: Dataset): boolean {
  return ids.every((id) => /^\d+$/.test(id) && Number(id) <= ids.length);
}

function digest(data: Float32Array | Int32Array): string {
  return createHash("sha256").update(bytesOf(data)).digest("hex").slice(0, 16);
}
