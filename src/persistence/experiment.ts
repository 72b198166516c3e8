import { LagcastError, withContext } from '../core/errors.js';
import {
  check,
  checkOptions,
  instanceOf,
  integer,
  listOf,
  number,
  oneOf,
  record,
  required,
  text,
} from '../core/options.js';
import { fromState, toState } from '../core/state.js';
import { replaceFile } from '../io/files/replace-file.js';
import { readJsonObject } from '../io/formats/json-object.js';
import { type OptimizerOptions, SurrogateOptimizer } from '../optimizer/optimizer.js';
import { sameValue } from '../optimizer/same-value.js';
import { decodePoint, encodeParams, type Space } from '../optimizer/space.js';
import type { Attempt, Timing } from '../optimizer/trial.js';

const FORMAT = 1;

const TRIAL_RULES = {
  id: integer(0),
  params: required(record),
  point: listOf(number()),
  status: required(oneOf('running', 'complete', 'pruned', 'failed')),
  value: number(),
  error: text,
  startedAt: text,
  seconds: number({ min: 0 }),
};

/** Writes an optimizer's settings and trials as JSON, before, during or after its run. The objective is not stored. */
export async function saveExperiment<S extends Space>(
  optimizer: SurrogateOptimizer<S>,
  path: string,
): Promise<void> {
  check('The first argument of saveExperiment', optimizer, instanceOf(SurrogateOptimizer));
  check('The path of saveExperiment', path, text);
  const { settings, timings } = optimizer.study;
  const trials = optimizer.study.trials.map((trial) => ({ ...trial, ...timings.get(trial.id) }));
  const json = JSON.stringify(toState({ format: FORMAT, ...settings, trials }), refuseLoss, 1);
  await replaceFile(path, `${json}\n`);
}

/** An optimizer that goes on where a saved one stopped. `options` supply the objective, and may raise `maxEvaluations`. */
export async function loadExperiment<S extends Space = Space>(
  path: string,
  options: Partial<OptimizerOptions<S>> = {},
): Promise<SurrogateOptimizer<S>> {
  check('The path of loadExperiment', path, text);
  check('The options of loadExperiment', options, record);
  const content = await readJsonObject(path);
  return withContext(path, () => {
    const { format = FORMAT, trials = [], ...settings } = content;
    check('format', format, integer(1));
    if (format !== FORMAT) {
      throw new LagcastError(
        'NEWER_FORMAT',
        `It has format ${format}, and this lagcast reads ${FORMAT}. Upgrade lagcast.`,
      );
    }
    const optimizer = new SurrogateOptimizer<S>({
      ...(restore(settings) as OptimizerOptions<S>),
      ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    });
    const { axes } = optimizer.study;
    check('trials', trials, listOf(record));
    for (const [id, saved] of (restore(trials) as (Attempt & Partial<Timing>)[]).entries()) {
      const { value, startedAt, seconds, ...trial } = checkOptions(`Trial ${id}`, saved, TRIAL_RULES);
      if (startedAt && seconds !== undefined) optimizer.study.timings.set(id, { startedAt, seconds });
      const hasValue = trial.status === 'complete' || trial.status === 'pruned';
      if (hasValue) check(`Trial ${id}: value`, value, number());
      if (trial.status === 'running')
        withContext(`Trial ${id}`, () => optimizer.study.constraints.check(trial.params));
      // The stored point has the exact bits, which a resumed run needs. It is used if the space still agrees with it.
      const agrees =
        trial.point?.length === axes.length &&
        trial.point.every((u, j) => u >= 0 && (axes[j].isChoice || u <= 1)) &&
        sameValue(decodePoint(axes, trial.point), trial.params);
      optimizer.study.trials.push({
        ...trial,
        ...(hasValue && { value }),
        id,
        point: agrees ? trial.point : withContext(`Trial ${id}`, () => encodeParams(axes, trial.params)),
      });
    }
    return optimizer;
  });
}

function restore(state: unknown): unknown {
  try {
    return fromState(state);
  } catch (cause) {
    if (cause instanceof LagcastError) throw cause;
    throw new LagcastError(
      'INVALID_FILE',
      'A stored object, under a key that starts with $, is damaged. Restore the file, or write a key of your own with $$.',
      { cause },
    );
  }
}

function refuseLoss(this: unknown, _key: string, value: unknown): unknown {
  const isLost =
    (typeof value === 'number' && !Number.isFinite(value)) ||
    ArrayBuffer.isView(value) ||
    (value === undefined && Array.isArray(this));
  if (!isLost) return value;
  throw new LagcastError(
    'NOT_SAVEABLE',
    `An experiment is JSON, which cannot hold ${String(value)}. Use JSON values as choices.`,
  );
}
