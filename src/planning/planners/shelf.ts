import { sum } from '../../core/numeric.js';

/** The stock of one item as it is delivered, sold and thrown away. The oldest is sold first. */
export class Shelf {
  /** Negative while customers wait. */
  stock: number;
  /** How much of it must be sold by the end of this period, of the next, and so on. Empty if nothing perishes. */
  #expiring: number[] = [];
  readonly #shelfLife: number;
  readonly #lostSales: boolean;

  /** Stock that `expiring` does not account for is fresh. */
  constructor(stock: number, lostSales: boolean, shelfLife = Infinity, expiring: readonly number[] = []) {
    this.stock = stock;
    this.#shelfLife = shelfLife;
    this.#lostSales = lostSales;
    if (shelfLife === Infinity) return;
    this.#expiring = Array.from({ length: shelfLife }, (_, t) => expiring[t] ?? 0);
    this.#expiring[shelfLife - 1] += Math.max(stock - sum(expiring), 0);
  }

  get expiring(): number[] {
    return [...this.#expiring];
  }

  /** One period. Of its demand, `sold` is met at once. `short` is lost, or is all that is then owed. */
  pass(delivered: number, demand: number): { sold: number; short: number; wasted: number } {
    const available = this.stock + delivered;
    const [sold, short] = [Math.min(Math.max(available, 0), demand), Math.max(demand - available, 0)];
    let wasted = 0;
    if (this.#shelfLife < Infinity) {
      const lots = this.#expiring;
      lots[lots.length - 1] += delivered;
      let wanted = demand + Math.max(-this.stock, 0);
      for (let k = 0; k < lots.length && wanted > 0; k++)
        [lots[k], wanted] = [Math.max(lots[k] - wanted, 0), wanted - lots[k]];
      wasted = lots.shift() as number;
      lots.push(0);
    }
    this.stock = available - demand - wasted + (this.#lostSales ? short : 0);
    return { sold, short, wasted };
  }
}
