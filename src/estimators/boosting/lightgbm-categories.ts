// LightGBM's Python package turns each pandas category into its position in a list, and saves those lists with the model.
import { LagcastError } from '../../core/errors.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { BoostedModel } from './model.js';

type Labels = readonly (string | number | boolean)[];

/** The model with the lists of its file by feature name or, for `labels`, changed to take whole-number labels as they are. */
export function withPandasCategories(
  model: BoostedModel,
  text: string,
  declared: string | undefined,
  takes: 'codes' | 'labels' | undefined,
): BoostedModel {
  const lists = listsOf(text);
  // A categorical feature that no tree could use is known only from the parameters.
  const features = [declared?.split(',').map(Number) ?? [], model.categorical]
    .find((positions) => positions.length === lists.length && positions.every((j) => j in model.featureNames))
    ?.toSorted((a, b) => a - b);
  const isMisleading = (labels: Labels): boolean =>
    labels.some((label, code) => typeof label === 'number' && label !== code);
  const misleading = lists.find(isMisleading);
  if (misleading && takes === undefined) {
    const name = features ? show(model.featureNames[features[lists.indexOf(misleading)]]) : 'a feature';
    warn(
      'INPUT_ADJUSTED',
      `The model was trained on pandas categories, and takes ${name} as codes 0, 1 and so on, not as ${showList(misleading, 3)}. ` +
        `Pass { categories: 'labels' } to give it the labels, or { categories: 'codes' } if you do give codes.`,
    );
  }
  if (!features) {
    if (takes !== 'labels' || !misleading) return model;
    throw unsupported('The file does not say which features its pandas categories belong to');
  }
  const byFeature = new Map(features.map((feature, k) => [feature, lists[k]]));
  const relabelled = new Map(
    [...byFeature].filter(([, labels]) => takes === 'labels' && isMisleading(labels)),
  );
  const coded = [...byFeature].filter(([feature]) => !relabelled.has(feature));
  return {
    ...relabel(model, relabelled),
    ...(coded.length > 0 && {
      categoryLabels: Object.fromEntries(coded.map(([j, labels]) => [model.featureNames[j], labels])),
    }),
  };
}

function listsOf(text: string): Labels[] {
  const line = /^pandas_categorical:(.*)$/m.exec(text)?.[1] ?? 'null';
  try {
    const lists: unknown = JSON.parse(line);
    return Array.isArray(lists) && lists.every(Array.isArray) ? lists : [];
  } catch {
    // The trees are whole without this last line.
    return [];
  }
}

function relabel(model: BoostedModel, lists: ReadonlyMap<number, Labels>): BoostedModel {
  for (const [feature, labels] of lists) {
    const odd = labels.find(
      (label) => !Number.isInteger(label) || Number(label) < 0 || Number(label) >= 2 ** 31,
    );
    if (odd !== undefined)
      throw unsupported(
        `${show(model.featureNames[feature])} has the label ${show(odd)}, which is no whole number from 0`,
      );
  }
  const labelsOf = (feature: number, codes: readonly number[]): number[] =>
    codes.map((code) => Number(lists.get(feature)?.[code])).filter((label) => label >= 0);
  return {
    ...model,
    featureInfos: model.featureInfos.map((info, j) =>
      lists.has(j) && info !== 'none' ? [-1, ...labelsOf(j, info.split(':').map(Number))].join(':') : info,
    ),
    trees: model.trees.map((tree) => ({
      ...tree,
      splits: tree.splits.map((split) => {
        if (!lists.has(split.feature)) return split;
        if (!split.categories)
          throw unsupported(`${show(model.featureNames[split.feature])} is split as a number`);
        return { ...split, categories: labelsOf(split.feature, split.categories).sort((a, b) => a - b) };
      }),
    })),
  };
}

function unsupported(fault: string): LagcastError {
  return new LagcastError(
    'UNSUPPORTED',
    `${fault}. Pass { categories: 'codes' }, and give each label's position in pandas' list.`,
  );
}
