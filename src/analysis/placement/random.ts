/** Xorshift (Marsaglia 2003). Its seed is fixed, so a request always gets the same answer. */
export class Random {
  private state = 20_230_101;

  /** Above 0 and below 1. */
  unit(): number {
    let { state } = this;
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    this.state = state;
    return (state >>> 0) / 2 ** 32;
  }

  below(count: number): number {
    return Math.floor(this.unit() * count);
  }
}
