import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { InputError } from "../errors.ts";
import { bytesOf, decodeTensors, encodeTensors, type TensorFile } from "../files/safetensors.ts";

/** One of our formats within safetensors. */
export interface Format {
  readonly name: string;
  readonly version: number;
}

/** Adds the format's name and version, and a checksum. The checksum finds damage; it is no signature. */
export function seal(format: Format, { metadata, tensors }: TensorFile): Uint8Array[] {
  const named = { format: format.name, version: String(format.version), ...metadata };
  return encodeTensors({ metadata: { ...named, sha256: checksum({ metadata: named, tensors }) }, tensors });
}

/** Reads a sealed file and interprets it. Any complaint about its contents comes out with the path in front. */
export async function unseal<Value>(
  path: string,
  format: Format,
  interpret: (file: TensorFile) => Value,
): Promise<Value> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException): never => {
    throw new InputError(`cannot read ${path}: ${error.code === "ENOENT" ? "no such file" : error.message}`);
  });
  try {
    const { metadata: all, tensors } = decodeTensors(bytes);
    const { sha256, ...metadata } = all;
    if (metadata.format !== format.name) throw new InputError("it is some other kind of safetensors file");
    if (Number(metadata.version) > format.version) {
      throw new InputError(`it has format version ${metadata.version}, so upgrade veilgraph to read it`);
    }
    if (sha256 !== checksum({ metadata, tensors })) throw new InputError("it is damaged: its checksum does not match");
    return interpret({ metadata, tensors });
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${path} is not a usable ${format.name}: ${error.message}`);
    throw error;
  }
}

/** Sorted by name, so that it survives being loaded and saved by another safetensors library. */
function checksum({ metadata, tensors }: TensorFile): string {
  const byName = ([a]: [string, unknown], [b]: [string, unknown]): number => (a < b ? -1 : 1);
  const hash = createHash("sha256").update(JSON.stringify(Object.entries(metadata).sort(byName)));
  for (const [name, { shape, data }] of [...tensors].sort(byName))
    hash.update(JSON.stringify([name, data.constructor.name, shape])).update(bytesOf(data));
  return hash.digest("hex");
}
