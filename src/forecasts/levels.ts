// Which series of a table of forecasts are sums of which.
import { LagcastError } from '../core/errors.js';
import { groupBy } from '../core/numeric.js';
import { either, listOf, number, type Rules, recordOf, text } from '../core/options.js';
import { show, showList, suggest } from '../core/text.js';
import {
  type Groups,
  type Structure,
  structureOf,
  structures,
  TOTAL,
} from '../forecaster/hierarchy/structure.js';
import { keysOfTable } from './read.js';

export interface LevelOptions {
  /** By bottom series, its groups, as for `ForecasterHierarchy`. Default: those of the hierarchy that made the forecasts, or what ids such as `north/tea` and `region=north` show. */
  readonly groups?: Groups;
  /** Lists of groupings whose combinations are sums too. Default: those that the ids name. */
  readonly crossings?: readonly (readonly string[])[];
}

export const levelRules = (): Rules<LevelOptions> => ({
  groups: recordOf(recordOf(either(text, number()))),
  crossings: listOf(listOf(text, 1)),
});

/** The hierarchy of `ids`. `named` are further ids of sums that are spoken of. Without groups it has only a total. */
export function levelsOf(
  given: object,
  ids: readonly string[],
  options: LevelOptions,
  named: readonly string[] = [],
): Structure {
  const known = structures.get(given);
  if (known && !options.groups && known.ids.length === ids.length) return known;
  const groups = options.groups ?? keysOfTable.get(given) ?? groupsInIds(ids);
  const keys = Object.keys(Object.values(groups)[0] ?? {});
  const crossed = [...ids, ...named]
    .filter((id) => !Object.hasOwn(groups, id))
    .map((id) => pairsOf(id).map(([key]) => key))
    .filter((level) => level.length > 1 && level.every((key) => keys.includes(key)));
  const levels = groupBy([...(options.crossings ?? []), ...crossed], (level) => level.join('\0'));
  if (ids.length === 1 && !options.groups) return { bottom: ids, sums: [], ids };
  return structureOf(
    groups,
    Array.from(levels.values(), ([level]) => level),
  );
}

/** Refuses forecasts that are not those of the hierarchy's bottom series and any of its sums. */
export function checkLevels({ bottom, ids: all }: Structure, ids: readonly string[]): void {
  const [known, present] = [new Set(all), new Set(ids)];
  const stray = ids.find((id) => !known.has(id));
  if (stray !== undefined)
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `${show(stray)} is neither in groups nor one of their sums. ${suggest(stray, all)}`,
    );
  const absent = bottom.filter((id) => !present.has(id));
  if (absent.length > 0)
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `groups names ${showList(absent, 5)}, which the forecasts lack. Add the forecasts, or take them out of groups.`,
    );
}

/** `region=north, product=tea` as its keys and values. None for another id. */
function pairsOf(id: string): [string, string][] {
  if (!/^[^=]+=/.test(id)) return [];
  return id
    .split(/, (?=[^=,]+=)/)
    .map((pair) => [pair.slice(0, pair.indexOf('=')), pair.slice(pair.indexOf('=') + 1)]);
}

/** A grouping is the part of the bottom ids that takes just the values that its sums name. */
function groupsInIds(ids: readonly string[]): Groups {
  // Sums come with their total. Without it, an id such as `size=large` is only a name.
  const hasTotal = ids.includes(TOTAL);
  const isSum = (id: string): boolean => id === TOTAL || (hasTotal && pairsOf(id).length > 0);
  const bottom = ids.filter((id) => !isSum(id));
  if (bottom.length === 0) return Object.fromEntries(ids.flatMap((id) => (id === TOTAL ? [] : [[id, {}]])));
  const parts = bottom.map((id) => id.split('/'));
  const taken = new Set<number>();
  const places = Array.from(
    groupBy(ids.filter(isSum).flatMap(pairsOf), ([key]) => key),
    ([key, pairs]): [string, number] => {
      const values = new Set(pairs.map(([, value]) => value));
      const place = parts[0].findIndex(
        (_, j) =>
          !taken.has(j) &&
          parts.every((own) => values.has(own[j])) &&
          new Set(parts.map((own) => own[j])).size === values.size,
      );
      taken.add(place);
      if (place >= 0) return [key, place];
      throw new LagcastError(
        'INVALID_OPTION',
        `The ids do not show which series add up to ${show(pairs[0].join('='))}. Give groups.`,
      );
    },
  );
  return Object.fromEntries(
    bottom.map((id, i) => [id, Object.fromEntries(places.map(([key, place]) => [key, parts[i][place]]))]),
  );
}
