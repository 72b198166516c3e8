import { LagcastError, withContext } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { MISSING_RULES } from './lightgbm-write.js';
import type { BoostedModel } from './model.js';
import { isClassification, type ObjectiveName } from './objectives.js';
import type { Tree, TreeSplit } from './tree.js';

type Fields = ReadonlyMap<string, string>;

const OBJECTIVES = new Map<string, ObjectiveName>([
  ['regression', 'l2'],
  ['regression_l1', 'l1'],
  ['huber', 'huber'],
  ['quantile', 'quantile'],
  ['poisson', 'poisson'],
  ['tweedie', 'tweedie'],
  ['binary sigmoid:1', 'binary'],
  ['multiclass', 'multiclass'],
]);

/** Reads LightGBM's text format: the model, and the parameters that it was trained with, by their native names. */
export function readLightGbm(text: string): { model: BoostedModel; parameters: Fields } {
  const lines = text.trim().split(/[ \t]*(?:\r\n?|\n)/);
  if (lines[0] !== 'tree') throw damaged(`It starts with ${show(lines[0])} and not "tree"`);
  const end = lines.indexOf('end of trees');
  if (end < 0) throw damaged('It is cut short: the line "end of trees" is missing');

  const sections = [new Map<string, string>()];
  for (const line of lines.slice(1, end)) {
    if (line.startsWith('Tree=')) sections.push(new Map());
    const equals = line.includes('=') ? line.indexOf('=') : line.length;
    sections[sections.length - 1].set(line.slice(0, equals), line.slice(equals + 1));
  }
  const [header, ...blocks] = sections;
  const objective = readObjective(header);
  const [outputs] = integers(
    header,
    'num_tree_per_iteration',
    1,
    1,
    objective === 'multiclass' ? blocks.length : 1,
  );
  const featureCount = integers(header, 'max_feature_idx', 1, 0, text.length)[0] + 1;
  if (header.has('tree_sizes')) words(header, 'tree_sizes', blocks.length);
  if (blocks.length === 0 || blocks.length % outputs !== 0) {
    throw damaged(`It has ${blocks.length} trees, and a round takes ${outputs}`);
  }
  const featureInfos = words(header, 'feature_infos', featureCount);
  const classCount = Math.max(2, outputs);
  const labels = header.has('class_labels') ? numbers(header, 'class_labels', classCount) : range(classCount);
  const model: BoostedModel = {
    objective,
    outputs,
    trees: blocks.map((block, t) => withContext(`Tree ${t}`, () => readTree(block, featureCount))),
    featureNames: words(header, 'feature_names', featureCount),
    featureInfos,
    categorical: featureInfos.flatMap((info, j) => (/^-?\d/.test(info) ? [j] : [])),
    classes: isClassification(objective) ? labels : undefined,
    validationLosses: [],
  };
  const parameters = lines.slice(end).flatMap((line) => {
    const match = /^\[(\w+): (.+)\]$/.exec(line);
    return match ? [[match[1], match[2]] as const] : [];
  });
  return { model, parameters: new Map(parameters) };
}

function readObjective(header: Fields): ObjectiveName {
  const version = header.get('version');
  if (!/^v[234]$/.test(version ?? '')) throw unsupported(`format version ${show(version)}`);
  if (header.has('average_output')) throw unsupported('a random forest (boosting = rf)');
  const written = header.get('objective') ?? 'custom';
  const objective = OBJECTIVES.get(written.replace(/ num_class:\d+$/, ''));
  if (!objective) throw unsupported(`the objective ${show(written)}`);
  return objective;
}

function readTree(fields: Fields, featureCount: number): Tree {
  if ((fields.get('is_linear') ?? '0') !== '0') throw unsupported('linear trees (linear_tree = true)');
  const [leafCount] = integers(fields, 'num_leaves', 1, 1, Infinity);
  const values = numbers(fields, 'leaf_value', leafCount);
  if (leafCount === 1) {
    const only = (name: string): number => Number(fields.get(name)) || 0;
    return {
      splits: [],
      leaves: [{ value: values[0], count: only('leaf_count'), weight: only('leaf_weight') }],
    };
  }
  const size = leafCount - 1;
  const optional = (name: string, count: number): number[] =>
    fields.has(name) ? numbers(fields, name, count) : new Array<number>(count).fill(0);
  const counts = integers(fields, 'leaf_count', leafCount, 0, Infinity);
  const weights = optional('leaf_weight', leafCount);
  const features = integers(fields, 'split_feature', size, 0, featureCount - 1);
  const thresholds = numbers(fields, 'threshold', size, true);
  const decisions = integers(fields, 'decision_type', size, 0, 11);
  const lefts = integers(fields, 'left_child', size, -leafCount, size - 1);
  const rights = integers(fields, 'right_child', size, -leafCount, size - 1);
  const gains = numbers(fields, 'split_gain', size, true);
  const [innerValues, innerWeights, innerCounts] = ['value', 'weight', 'count'].map((name) =>
    optional(`internal_${name}`, size),
  );
  const categorySets = readCategorySets(fields, size);

  // If every child comes after its parent and has no other, the nodes form one tree and any walk ends.
  const children = [...lefts, ...rights];
  if (
    new Set(children).size < children.length ||
    children.some((child, i) => child >= 0 && child <= i % size)
  ) {
    throw damaged('Its nodes form a cycle or share a child');
  }
  const splits = range(size).map((i): TreeSplit => {
    const isCategorical = (decisions[i] & 1) === 1;
    const categories = isCategorical ? categorySets[thresholds[i]] : undefined;
    if (isCategorical && !categories)
      throw damaged(`Split ${i} uses category set ${thresholds[i]}, which is missing`);
    return {
      value: innerValues[i],
      count: innerCounts[i],
      weight: innerWeights[i],
      feature: features[i],
      gain: gains[i],
      threshold: isCategorical ? 0 : Math.min(Math.max(thresholds[i], -1e300), 1e300),
      missing: MISSING_RULES[decisions[i] >> 2],
      missingLeft: (decisions[i] & 2) === 2,
      categories,
      left: lefts[i],
      right: rights[i],
    };
  });
  return { splits, leaves: values.map((value, i) => ({ value, count: counts[i], weight: weights[i] })) };
}

function readCategorySets(fields: Fields, splitCount: number): number[][] {
  const [count] = integers(fields, 'num_cat', 1, 0, splitCount);
  if (count === 0) return [];
  const boundaries = integers(fields, 'cat_boundaries', count + 1, 0, Infinity);
  if (boundaries.some((boundary, i) => boundary < boundaries[i - 1]))
    throw damaged('cat_boundaries is out of order');
  const bits = integers(fields, 'cat_threshold', boundaries[count], 0, 2 ** 32 - 1);
  return range(count).map((set) =>
    bits
      .slice(boundaries[set], boundaries[set + 1])
      .flatMap((word, w) =>
        word === 0 ? [] : range(32).flatMap((bit) => ((word >>> bit) & 1 ? [32 * w + bit] : [])),
      ),
  );
}

function words(fields: Fields, name: string, count: number): string[] {
  const found = fields.get(name)?.split(' ').filter(Boolean);
  if (!found) throw damaged(`${name} is missing`);
  if (found.length !== count) throw damaged(`${name} has ${found.length} entries where ${count} are needed`);
  return found;
}

function numbers(fields: Fields, name: string, count: number, allowInfinite = false): number[] {
  return words(fields, name, count).map((word) => {
    const value = Number(word.replace(/inf$/, 'Infinity'));
    if (allowInfinite ? !Number.isNaN(value) : Number.isFinite(value)) return value;
    throw damaged(`${name} holds ${show(word)}`);
  });
}

function integers(fields: Fields, name: string, count: number, min: number, max: number): number[] {
  const values = numbers(fields, name, count);
  const bad = values.find((value) => !Number.isInteger(value) || value < min || value > max);
  if (bad !== undefined) throw damaged(`${name} holds ${bad}, outside ${min} to ${max}`);
  return values;
}

function damaged(fault: string): LagcastError {
  return new LagcastError(
    'INVALID_MODEL',
    `${fault}. Pass the whole text of a file from LightGBM's save_model().`,
  );
}

function unsupported(what: string): LagcastError {
  return new LagcastError(
    'UNSUPPORTED',
    `The model uses ${what}, which is not implemented. Train it again without.`,
  );
}
