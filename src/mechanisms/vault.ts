// The one place where protected data can be taken out of its handle. A test lets only mechanisms/ import this file.

import type { Books } from "./books.ts";

declare const CONTENTS: unique symbol;

/** Public facts, frozen, behind which lie `Contents`. They are no property of it, so a copy opens nothing. */
export interface Handle<Contents> {
  readonly [CONTENTS]: Contents;
}

export type Opened<Contents> = Contents & { readonly books: Books };

const vault = new WeakMap<object, unknown>();

export function lock<Facts, Contents>(facts: Facts, contents: Opened<Contents>): Facts & Handle<Contents> {
  const handle = Object.freeze({ ...facts });
  vault.set(handle, contents);
  return handle as Facts & Handle<Contents>;
}

export function unlock<Contents>(handle: Handle<Contents>): Opened<Contents> {
  if (!vault.has(handle)) throw new Error("this is not a handle to protected data");
  return vault.get(handle) as Opened<Contents>;
}
