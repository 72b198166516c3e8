// Between the names of a search space and a forecaster's options.
import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { Forecaster } from '../forecaster/forecaster.js';
import type { Part } from '../forecaster/setup.js';
import type { Params, Space } from '../optimizer/space.js';

/** In an ensemble's space, `forecasters.0.lags` is the `lags` of its first member. */
const MEMBER = /^forecasters\.(0|[1-9]\d*)\./;
/** Options that are empty lists where they are not given. */
const LISTS = ['windowFeatures', 'targetTransforms', 'covariates', 'cleaning'];

/** An unfitted copy of `base` with a trial's settings. */
export function configure<F extends Forecaster>(base: F, params: Params): F {
  const { part } = base.setup;
  const members = membersOf(base);
  const isOwn = (name: string): boolean =>
    part ? part.ownOptions.includes(name) : !(members.length > 0 && MEMBER.test(name));
  const forecaster = base.clone(pick(params, isOwn));
  const others = pick(params, (name) => !isOwn(name));
  if (Object.keys(others).length === 0) return forecaster;
  const inner = forecaster.setup.part;
  if (inner) return forecaster.setOptions({ [inner.option]: changed(inner, others) });
  const stray = Object.keys(others).find((name) => Number(MEMBER.exec(name)?.[1]) >= members.length);
  if (stray) {
    throw new LagcastError(
      'UNKNOWN_OPTION',
      `${show(stray)} names no member of the ensemble. Count them from 0 to ${members.length - 1}.`,
    );
  }
  return forecaster.setOptions({
    forecasters: membersOf(forecaster).map((member, k) => configure(member, ofMember(k, others))),
  });
}

/** What `base` has for each variable of a space, as far as it can be read. */
export function currentParams(base: Forecaster, space: Space): Params {
  const inner = base.setup.part?.value;
  const settings: Params = {
    ...Object.fromEntries(LISTS.map((name) => [name, []])),
    ...(inner instanceof Forecaster ? currentParams(inner, space) : inner?.options),
    ...base.options,
    ...byMember(base, (member, k) => currentParams(member, ofMember(k, space))),
  };
  return Object.fromEntries(
    Object.keys(space).flatMap((name) => (settings[name] === undefined ? [] : [[name, settings[name]]])),
  );
}

export function defaultSpace(base: Forecaster): Space {
  const space = knownSpace(base);
  if (Object.keys(space).length > 0) return space;
  throw new LagcastError(
    'INVALID_OPTION',
    'There is no default space for this forecaster or its estimator. Give tune a space.',
  );
}

function knownSpace(base: Forecaster): Space {
  const { space, part } = base.setup;
  if (part?.value instanceof Forecaster) return space ?? knownSpace(part.value);
  return space ?? (part?.value.defaultSpace as Space | undefined) ?? byMember(base, knownSpace);
}

function changed({ option, value }: Part, changes: Params): unknown {
  if (value instanceof Forecaster) return configure(value, changes);
  if (value.clone) return value.clone(changes);
  throw new LagcastError(
    'UNSUPPORTED',
    `The ${option} has no clone(). Changing its options needs one: add a method that returns an unfitted copy.`,
  );
}

function membersOf({ options }: Forecaster): readonly Forecaster[] {
  return (options as { forecasters?: readonly Forecaster[] }).forecasters ?? [];
}

function pick(params: Params, keeps: (name: string) => boolean): Params {
  return Object.fromEntries(Object.entries(params).filter(([name]) => keeps(name)));
}

/** The entries that are meant for member `k`, under the names that it knows. */
function ofMember<T>(k: number, entries: Readonly<Record<string, T>>): Record<string, T> {
  const own = Object.entries(entries).filter(([name]) => name.startsWith(`forecasters.${k}.`));
  return Object.fromEntries(own.map(([name, value]) => [name.replace(MEMBER, ''), value]));
}

/** What `read` gives for each member, under the names that the ensemble knows. */
function byMember<T>(
  base: Forecaster,
  read: (member: Forecaster, k: number) => Readonly<Record<string, T>>,
): Record<string, T> {
  return Object.fromEntries(
    membersOf(base).flatMap((member, k) =>
      Object.entries(read(member, k)).map(([name, value]) => [`forecasters.${k}.${name}`, value]),
    ),
  );
}
