// The series of a file, and their covariates, in the shape that a forecaster takes.
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { DataOptions, Exog } from '../forecaster/tracks.js';
import { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { ModelTarget } from './data/static-columns.js';
import type { CommonFlags } from './flags/common.js';

export function levelsFor({ name, categories }: Series, { level }: CommonFlags): number[] | undefined {
  if (level && categories) warn('INPUT_ADJUSTED', `${show(name)} is text, so --level gives it no interval.`);
  return categories ? undefined : level;
}

export function asPanel(targets: readonly ModelTarget[]): {
  panel: Panel;
  exog: Exog | undefined;
  pastExog: Exog | undefined;
  staticFeatures: DataOptions['staticFeatures'];
} {
  const tablesOf = (option: 'exog' | 'pastExog'): Exog | undefined =>
    targets.every((target) => target[option] === targets[0][option])
      ? targets[0][option]
      : Object.fromEntries(
          targets.flatMap(({ series, [option]: table }) => (table ? [[series.name, table]] : [])),
        );
  return {
    panel: Panel.from(Object.fromEntries(targets.map(({ series }) => [series.name, series]))),
    exog: tablesOf('exog'),
    pastExog: tablesOf('pastExog'),
    staticFeatures:
      targets[0].statics &&
      Object.fromEntries(targets.map(({ series, statics = {} }) => [series.name, statics])),
  };
}
