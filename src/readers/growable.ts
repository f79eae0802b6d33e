type NumberArray = Int32Array | Float32Array | Float64Array;

const FIRST_BLOCK = 64;
const LARGEST_BLOCK = 2 ** 16;

/** A typed list that grows by blocks, so that nothing is copied and little is spare until `finish`. */
export class Growable<Values extends NumberArray> {
  length = 0;
  private readonly create: new (
    length: number,
  ) => Values;
  private full: Values[] = [];
  private block: Values;
  private used = 0;

  constructor(create: new (length: number) => Values) {
    this.create = create;
    this.block = new create(0);
  }

  push(value: number): void {
    if (this.used === this.block.length) {
      this.full.push(this.block);
      this.block = new this.create(Math.min(LARGEST_BLOCK, FIRST_BLOCK + this.length));
      this.used = 0;
    }
    this.block[this.used++] = value;
    this.length++;
  }

  /** Hands over the values and empties the list. */
  finish(): Values {
    const values = new this.create(this.length);
    let at = 0;
    for (const block of this.full) {
      values.set(block, at);
      at += block.length;
    }
    values.set(this.block.subarray(0, this.used), at);
    this.full = [];
    this.block = new this.create(0);
    this.length = this.used = 0;
    return values;
  }
}
