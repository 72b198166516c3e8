import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { check, instanceOf, record } from '../core/options.js';
import { show, showList, suggest } from '../core/text.js';
import { type DanfoObject, fromDanfo } from './foreign.js';
import { Frame } from './frame.js';
import { Series } from './series.js';

/** Many series of one frequency, by id. They may start and end at different times. */
export class Panel {
  readonly #series: ReadonlyMap<string, Series>;

  /** @internal */
  constructor(series: readonly Series[]) {
    if (series.length > LIMITS.series) {
      throw new LagcastError(
        'TOO_LARGE',
        `There are ${series.length} series, past the limit of ${LIMITS.series}. Split them into several panels.`,
      );
    }
    this.#series = new Map(series.map((one) => [one.name, one]));
  }

  /** A panel of series by id, or of the columns of a frame. */
  static from(data: Readonly<Record<string, Series | DanfoObject>> | Frame | DanfoObject): Panel {
    const source = fromDanfo<Readonly<Record<string, Series | DanfoObject>> | Frame>(data);
    if (source instanceof Frame) return new Panel(source.columns.map((name) => source.series(name)));
    check('The series of Panel.from', source, record);
    const series = Object.entries(source).map(([id, given]) => {
      const one = fromDanfo(given);
      check(`Series ${show(id)}`, one, instanceOf(Series));
      return new Series(id, one.index, one);
    });
    const freq = series[0]?.index.freq;
    const odd = series.find(({ index }) => freq && !index.freq?.equals(freq));
    if (!odd) return new Panel(series);
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `Series ${show(odd.name)} has frequency ${odd.index.freq} and ${show(series[0].name)} has ${freq}. ` +
        'Put each frequency in a panel of its own.',
    );
  }

  get ids(): string[] {
    return [...this.#series.keys()];
  }

  /** One series, named by its id. */
  series(id: string): Series {
    const series = this.#series.get(id);
    if (series) return series;
    throw new LagcastError('UNKNOWN_SERIES', `There is no series ${show(id)}. ${suggest(`${id}`, this.ids)}`);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Panel of ${this.#series.size} series: ${showList(this.ids, 8)}`;
  }

  /** One `{ series, time, value }` for each row of each series. */
  toRecords(): { series: string; time: string | number; value: number | string | null }[] {
    return [...this.#series].flatMap(([id, series]) =>
      series.toRecords().map((row) => ({ series: id, ...row })),
    );
  }
}
