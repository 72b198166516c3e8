// Options that are one value for all items, or an object of values by id.
import { LagcastError } from '../../core/errors.js';
import { either, isRecord, type Rule, recordOf } from '../../core/options.js';
import { show, suggest } from '../../core/text.js';

export type ByItem<Item> = {
  readonly [K in keyof Item]?: Item[K] | Readonly<Record<string, NonNullable<Item[K]>>>;
};

/** Refuses what is wrong with one item. */
export type Refusal = (message: string) => never;

export const each = (one: Rule): Rule => either(one, recordOf(one));

export interface ItemFields<Item> {
  /** Those for which an item that an object leaves out has none, such as no least order. */
  readonly optional: readonly (keyof Item & string)[];
  /** Those for which leaving an item out is more likely a slip than a 0. */
  readonly complete: readonly (keyof Item & string)[];
  /** Those of `complete` that stand in for each other. */
  readonly alternatives: readonly (keyof Item & string)[];
}

/** What `read` makes of each item's own options. Without ids there is one item. */
export function itemsOf<Item, Read>(
  owner: string,
  options: ByItem<Item>,
  ids: readonly string[] | undefined,
  { optional, complete, alternatives }: ItemFields<Item>,
  read: (own: Partial<Item>, refuse: Refusal, id: string | undefined) => Read,
): Read[] {
  const refusal =
    (id?: string): Refusal =>
    (message) => {
      throw new LagcastError(
        'INVALID_OPTION',
        `${owner}: ${id === undefined ? '' : `for ${show(id)}, `}${message}`,
      );
    };
  const names = [...complete, ...optional].filter((name) => options[name] !== undefined);
  const maps = new Map(
    names.flatMap((name) =>
      isRecord(options[name]) ? [[name, options[name] as Record<string, unknown>]] : [],
    ),
  );
  const known = new Set(ids);
  for (const [name, values] of maps) {
    if (!ids) refusal()(`${name} has values by id, but demand is of one item. Give one value.`);
    const stray = Object.keys(values).find((id) => !known.has(id));
    if (stray !== undefined)
      refusal()(`${name} names ${show(stray)}, which is no item. ${suggest(stray, [...known])}`);
  }
  return (ids ?? [undefined]).map((id) => {
    const isListed = (name: keyof Item & string): boolean =>
      Object.hasOwn(maps.get(name) ?? {}, id as string);
    const own: Partial<Record<keyof Item, unknown>> = {};
    for (const name of names) {
      if (!maps.has(name)) own[name] = options[name];
      else if (isListed(name)) own[name] = maps.get(name)?.[id as string];
      else if (complete.includes(name) && !(alternatives.includes(name) && alternatives.some(isListed)))
        refusal(id)(`${name} is missing, and other items have it. Give it for every item.`);
    }
    return read(own as Partial<Item>, refusal(id), id);
  });
}

/** Values in the shape that the demand had: one, or an object by id. */
export function byId<T>(ids: readonly string[] | undefined, values: readonly T[]): T | Record<string, T> {
  return ids ? Object.fromEntries(ids.map((id, i) => [id, values[i]])) : values[0];
}
