import { HOUR, SECOND } from '../../series/civil.js';
import type { TimeIndex } from '../../series/time-index.js';
import type { Hourly } from './request.js';
import { kindOf } from './variables.js';

/**
 * The hours of a request, filled from replies. The service labels an amount by the end of its hour, and lagcast labels
 * every period by its start, so an amount needs the hour after the last.
 */
export class WeatherTable {
  readonly index: TimeIndex;
  /** By the service's labels. */
  readonly #columns: Map<string, Float64Array>;

  constructor(index: TimeIndex, variables: readonly string[]) {
    this.index = index;
    this.#columns = new Map(
      variables.map((name) => [
        name,
        new Float64Array(index.length + Number(kindOf(name) === 'amount')).fill(NaN),
      ]),
    );
  }

  /** The last of the service's times that is needed. */
  get end(): number {
    return this.index.timeAt(Math.max(...Array.from(this.#columns.values(), ({ length }) => length)) - 1);
  }

  /** Whether any column lacks its last hour. */
  get endsEarly(): boolean {
    return [...this.#columns.values()].some((values) => Number.isNaN(values.at(-1)));
  }

  /** Copies in the values of a reply: all of them, or only those after each column's last known hour. */
  fill(hourly: Hourly, variables: readonly string[], which: 'all' | 'later'): void {
    for (const name of variables) {
      const values = this.#columns.get(name) as Float64Array;
      const last = which === 'all' ? -1 : values.findLastIndex((value) => !Number.isNaN(value));
      hourly[name].forEach((value, i) => {
        const row = (hourly.time[i] * SECOND - this.index.at(0)) / HOUR;
        if (value !== null && row > last && row < values.length) values[row] = value;
      });
    }
  }

  /** A column for each variable, as long as the index. */
  columns(): [string, Float64Array][] {
    return Array.from(this.#columns, ([name, values]) => {
      if (values.length === this.index.length) return [name, values];
      const shifted = values.slice(1);
      // Where the service's own data ends, the last hour repeats the one before.
      if (Number.isNaN(shifted.at(-1))) shifted[shifted.length - 1] = values[shifted.length - 1];
      return [name, shifted];
    });
  }
}
