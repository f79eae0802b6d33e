import { type Cipher, createCipheriv } from "node:crypto";

const BUFFER_WORDS = 1024;
export const MOST_WORDS_AT_ONCE = 16_384;
const blank = new Uint8Array(4 * MOST_WORDS_AT_ONCE);

/** A stream of random numbers: the key stream of AES-256 in counter mode. Get one from a `Keyring`. */
export class Random {
  readonly #cipher: Cipher;
  #buffer: Int32Array = new Int32Array(0);
  #at = 0;

  constructor(key: Uint8Array) {
    this.#cipher = createCipheriv("aes-256-ctr", key, blank.subarray(0, 16));
  }

  /** Fresh signed 32-bit words for a hot loop: `wanted` of them, or fewer where that many would not stay in cache. */
  words(wanted: number): Int32Array {
    const count = Math.min(wanted, MOST_WORDS_AT_ONCE);
    const bytes = this.#cipher.update(blank.subarray(0, 4 * count));
    return new Int32Array(bytes.buffer, bytes.byteOffset, count);
  }

  uint32(): number {
    if (this.#at === this.#buffer.length) {
      this.#buffer = this.words(BUFFER_WORDS);
      this.#at = 0;
    }
    return this.#buffer[this.#at++] >>> 0;
  }

  /** Uniform on [0, 1), with 53 bits. */
  uniform(): number {
    return ((this.uint32() >>> 5) * 2 ** 26 + (this.uint32() >>> 6)) / 2 ** 53;
  }

  /** An exactly uniform integer in [0, bound), for a bound of at most 2³². */
  below(bound: number): number {
    for (;;) {
      const word = this.uint32();
      // The first test spares nearly every draw the slow remainder in the second.
      if (word < 2 ** 32 - bound || word < 2 ** 32 - (2 ** 32 % bound)) return word % bound;
    }
  }

  /** Moves a uniformly chosen `count` of the items to the front, in random order (Fisher–Yates), and returns them. */
  shuffle(items: Int32Array, count: number = items.length): Int32Array {
    for (let at = 0; at < count; at++) {
      const other = at + this.below(items.length - at);
      const item = items[other];
      items[other] = items[at];
      items[at] = item;
    }
    return items.subarray(0, count);
  }
}
