import { LagcastError } from '../../core/errors.js';
import { mean } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { importanceOf } from '../../optimizer/analysis.js';
import { fitModel } from '../../optimizer/model.js';
import { withDefaults } from '../../optimizer/settings.js';
import { type Space, toAxes } from '../../optimizer/space.js';
import { Study } from '../../optimizer/study.js';
import { bestOf, type Trial } from '../../optimizer/trial.js';
import type { TuneResult } from '../../tuning/tune.js';
import type { Block, Page, Plot, Table } from '../charts/blocks.js';
import { counted, formatNumber } from '../charts/format.js';
import { type PointGroup, scatter } from '../charts/scatter.js';
import { toValues } from '../charts/values.js';
import { describeValue, surfaceBlock } from './surface.js';

/** -1 where higher is better. A study always minimises, so it holds the values times this. */
type Sign = 1 | -1;

const MOST_ROWS = 500;

export function optimizerPage(study: Study): Page {
  const { finished: trials, settings } = study;
  const isLive = study.isRunning && trials.length < settings.maxEvaluations;
  const heading = {
    kind: 'Optimization',
    title: `Search over ${counted(study.axes.length, 'variable')}`,
    isLive,
  };
  const status = isLive
    ? `Still running: ${trials.length} of ${settings.maxEvaluations} trials are done. `
    : '';
  if (study.isRunning && !study.leader)
    return {
      ...heading,
      lead: `${status}No trial has a value.`,
      facts: [],
      blocks: [trialTable(study, trials, 1)],
    };
  const best = study.best();
  const [value, tried] = [formatNumber(best.value, 5), counted(trials.length, 'trial')];
  const answer = settings.noisy
    ? `Of ${tried} with noise, the surrogate’s mean is lowest at trial ${best.id}, where it is ${value}.`
    : `The lowest value in ${tried} was ${value}, found in trial ${best.id}.`;
  return { ...heading, lead: status + answer, ...searchContent(study, trials, 1, best) };
}

/** A result of `tune` holds no surrogate, so one is fitted to those of its trials that lie in `space`. */
export function tuningPage({ trials, best }: TuneResult<unknown>, space: Space, metric = 'the score'): Page {
  const sign = trials.some(({ status, value = NaN }) => status === 'complete' && value < best.value) ? -1 : 1;
  const axes = toAxes(space);
  const inside = trials.flatMap((trial) => {
    const point = axes.flatMap(({ name, encode }) => encode(trial.params[name]) ?? []);
    const fits = point.length === axes.length && point.length === Object.keys(trial.params).length;
    return fits ? [{ ...signed(trial, sign), point }] : [];
  });
  // Only the first trial, with the forecaster's own settings, may lie outside.
  if (inside.length < trials.length - 1) {
    throw new LagcastError(
      'INVALID_OPTION',
      `The trials, over ${show(Object.keys(trials[1].params))}, do not lie in the space. Give the space that tune was given.`,
    );
  }
  const [before, after] = [trials[0].value, best.value].map((value) => formatNumber(value, 5));
  const tried = counted(trials.length, 'trial');
  return {
    kind: 'Tuning',
    title: `Search over ${counted(axes.length, 'setting')}`,
    lead:
      trials[0].value === best.value
        ? `In ${tried}, no settings beat the given ones, for which ${metric} was ${after}.`
        : `In ${tried}, ${metric} went ${trials[0].value === undefined ? '' : `from ${before} `}to ${after}.`,
    ...searchContent(new Study(withDefaults({ space }), inside), trials, sign, best),
  };
}

function searchContent(
  study: Study,
  trials: readonly Trial[],
  sign: Sign,
  best: TuneResult<unknown>['best'],
): Pick<Page, 'facts' | 'blocks'> {
  const model = bestOf(study.finished) && fitModel(study.axes, study.finished, study.settings);
  const blocks: Block[] = [
    progressPlot(trials, sign),
    {
      ...{ kind: 'table', title: 'Best trial', half: true, columns: ['Variable', 'Value'] },
      rows: Object.entries(best.params).map(([name, value]) => [name, describeValue(value, 6)]),
    },
  ];
  if (model) {
    const ranking = importanceOf(study, model);
    blocks.push({
      ...{ kind: 'bars', id: 'importance', title: 'Variable importance', half: true, unit: 'percent' },
      note: 'Each variable’s share of the variation in the surrogate.',
      bars: ranking.slice(0, 20).map(({ name, importance }) => [name, importance]),
    });
    const names = ranking.map(({ name }) => name);
    if (names.length > 1) blocks.push(surfaceBlock(study, model, names, sign));
  }
  const counts = ['complete', 'pruned', 'failed'].flatMap((kind) => {
    const { length } = trials.filter(({ status }) => status === kind);
    return length > 0 ? [[`Trials ${kind}`, formatNumber(length)] as const] : [];
  });
  const seconds = Array.from(study.timings.values(), (timing) => timing.seconds);
  const time = seconds.length > 0 ? [['Seconds a trial', formatNumber(mean(seconds), 3)] as const] : [];
  return {
    facts: [['Best value', formatNumber(best.value, 5)], ...counts, ...time],
    blocks: [...blocks, trialTable(study, trials, sign)],
  };
}

function progressPlot(trials: readonly Trial[], sign: Sign): Plot {
  const valued = trials.filter(({ value }) => value !== undefined).sort((a, b) => a.id - b.id);
  const points = (kind: Trial['status']): PointGroup['points'] =>
    valued
      .filter(({ status }) => status === kind)
      .map(({ id, value }) => ({ x: id, y: value as number, label: `Trial ${id}` }));
  const plot = scatter(
    {
      id: 'progress',
      title: 'Progress',
      xAxis: { label: 'Trial', unit: 'whole' },
      yAxis: {},
      offersLog: true,
    },
    [
      { name: 'Trial', color: 'muted', points: points('complete') },
      { name: 'Pruned (an estimate)', color: 'orange', points: points('pruned') },
    ],
  );
  let least = Infinity;
  const running = valued.map(({ status, value }) => {
    if (status === 'complete') least = Math.min(least, sign * (value as number));
    return sign * least;
  });
  return {
    ...plot,
    marks: [{ type: 'steps', name: 'Best so far', color: 'blue', y: toValues(running) }, ...plot.marks],
  };
}

function trialTable({ axes, timings }: Study, trials: readonly Trial[], sign: Sign): Table {
  const rank = ({ status, value = 0 }: Trial): number =>
    status === 'complete' ? sign * value : Number.MAX_VALUE;
  return {
    kind: 'table',
    title: 'Trials, best first',
    note: trials.length > MOST_ROWS ? `The best ${MOST_ROWS}.` : undefined,
    columns: [
      'Trial',
      'Value',
      ...axes.map(({ name }) => name),
      ...(timings.size > 0 ? ['Seconds'] : []),
      'Status',
    ],
    rows: trials
      .toSorted((a, b) => rank(a) - rank(b))
      .slice(0, MOST_ROWS)
      .map(({ id, value, params, status, error }) => [
        id,
        value ?? null,
        ...axes.map(({ name, isChoice }) =>
          isChoice || typeof params[name] !== 'number' ? describeValue(params[name]) : params[name],
        ),
        ...(timings.size > 0 ? [timings.get(id)?.seconds ?? null] : []),
        error === undefined ? status : `${status}: ${error}`,
      ]),
  };
}

function signed(trial: Trial, sign: Sign): Trial {
  return trial.value === undefined ? trial : { ...trial, value: sign * trial.value };
}
