// Prices that vary in time, and may be as uncertain as demand. In a path they follow the demand.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { either, instanceOf, number, type Rule, text } from '../../core/options.js';
import { show } from '../../core/text.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { frameRule, isCertain, type Layout, type Path, pathsOn, valuesOn } from './demand.js';

/** The same at all times, known for each period, or a Frame of paths. In a backtest, the name of a series to forecast. */
export type Price = number | Series | Frame | string;

export const priceRule: Rule = {
  ...either(number({ above: -1e15, below: 1e15 }), instanceOf(Series), frameRule, text),
  expected: 'a number, a Series, or a Frame from predictPaths',
};

type Futures = Layout & { paths: Path[] };

/** The paths of demand with those of the prices, matched by number. Without demand, the prices give the periods. */
export function readPrices(
  owner: string,
  demand: Futures | undefined,
  prices: Readonly<Record<string, Price>>,
): Futures {
  const entries = Object.entries(prices);
  if (demand && entries.length === 0) return demand;
  const dated = entries.flatMap(([, price]) => (typeof price === 'object' ? price.index : []));
  const index = demand?.index ?? dated.reduce((a, b) => (b.length < a.length ? b : a), dated[0]);
  if (!index?.length)
    throw new LagcastError(
      'INVALID_OPTION',
      `${owner}: demand is missing. Give a Frame from predictPaths, or a price over time.`,
    );
  const rows = entries.map(([name, price]) => {
    if (typeof price !== 'string')
      return price instanceof Frame ? pathsOn(index, price, name) : [valuesOn(index, price, name)];
    throw new LagcastError(
      'INVALID_OPTION',
      `${owner}: ${name} is ${show(price)}. Give a number, a Series or a Frame of paths.`,
    );
  });
  const all = [demand?.paths.map(([values]) => values) ?? [new Float64Array(index.length)], ...rows];
  const counts = [...new Set(all.filter((paths) => !isCertain(paths)).map(({ length }) => length))];
  if (counts.length > 1)
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${owner}: the paths of demand and prices are matched by number, and there are ${counts.join(' and ')}. Simulate as many of each.`,
    );
  return {
    index,
    ids: undefined,
    paths: range(counts[0] ?? 2).map((p) => all.map((paths) => paths[p % paths.length])),
  };
}

/** A path of demand with the prices of another. */
export function withPrices(demand: Path, other: Path): Path {
  return [...demand, ...other.slice(demand.length)];
}
