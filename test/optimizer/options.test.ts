import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  Kriging,
  loadExperiment,
  SurrogateOptimizer,
  saveExperiment,
  testFunctions,
  toSvg,
} from '../../src/index.js';
import { outlinesAbove } from '../../src/report/charts/contour.js';
import { expectClose, expectError, expectRejection, normals, scratchDir, times } from '../support/helpers.js';

const { space, objective } = testFunctions.sphere(2);
const make = (options) => new SurrogateOptimizer({ space, objective, maxEvaluations: 12, ...options });
const gapOf = async ({ minimum, ...problem }, options) =>
  (await make({ ...problem, ...options }).optimize()).best.value - minimum;

test.each(times(7))('pi beats random search on Rosenbrock with seed %d', async (seed) => {
  const gap = (options) => gapOf(testFunctions.rosenbrock(), { maxEvaluations: 30, seed, ...options });
  expect(await gap({ acquisition: 'pi' })).toBeLessThan(await gap({ sampler: 'random' }));
});

test('the additive kernel predicts a corner from two edges', () => {
  const steps = times(9, (i) => i / 8);
  const points = [...steps.map((x) => [x, 0]), ...steps.slice(1).map((y) => [0, y])];
  const sum = ([x, y]) => Math.sin(5 * x) + y * y;
  const kriging = new Kriging({ kernel: 'additive' }).fit(points, points.map(sum));
  expect(kriging.predict([[0.9, 0.9]]).mean[0]).toBeCloseTo(sum([0.9, 0.9]), 2);
});

test('with noise, the best trial is not the luckiest, and its value is not flattered', async () => {
  const xs = times(41, (i) => i / 20 - 1);
  const noise = normals(41)
    .map((value) => 0.1 * value)
    .with(30, -0.5);
  const optimizer = make({
    space: { x: space.x1 },
    objective: ({ x }) => x * x + noise[xs.indexOf(x)],
    ...{ startPoints: xs.map((x) => ({ x })), maxEvaluations: 41, noisy: true },
  });
  const { best, trials } = await optimizer.optimize();
  expect(Math.min(...trials.map(({ value }) => value))).toBe(-0.25);
  expect(Math.abs(best.params.x)).toBeLessThan(0.2);
  expect(Math.abs(best.value)).toBeLessThan(0.08);
  const path = join(scratchDir(), 'noisy.json');
  await saveExperiment(optimizer, path);
  expect((await loadExperiment(path)).best).toMatchObject(best);
});

test('times are kept beside the trials, and saved', async () => {
  vi.useFakeTimers({ toFake: ['performance', 'Date'], now: Date.UTC(2024, 0, 1) });
  onTestFinished(() => vi.useRealTimers());
  const slow = (params) => vi.advanceTimersByTime(1500) && objective(params);
  const optimizer = make({ objective: slow, maxEvaluations: 2 });
  const asked = optimizer.ask();
  vi.advanceTimersByTime(60_000);
  optimizer.tell(asked, 1);
  await optimizer.optimize();
  const path = join(scratchDir(), 'timed.json');
  await saveExperiment(optimizer, path);
  expect((await loadExperiment(path)).timings()).toEqual([
    { id: 0, startedAt: '2024-01-01T00:00:00.000Z', seconds: 60 },
    { id: 1, startedAt: '2024-01-01T00:01:00.000Z', seconds: 1.5 },
  ]);
});

describe('a batch objective', () => {
  const batched = (batchObjective, options) =>
    make({ objective: undefined, batchObjective, batchSize: 5, ...options });
  const values = (batch) => Float64Array.from(batch, objective);

  test('gets whole batches, each chosen from all the earlier results', async () => {
    const spy = vi.fn(values);
    const { trials } = await batched(spy).optimize();
    expect(spy.mock.calls.map(([batch]) => batch.length)).toEqual([5, 5, 2]);
    const manual = make({ batchSize: 5 });
    for (const size of [5, 5, 2])
      for (const trial of times(size, () => manual.ask())) manual.tell(trial, objective(trial.params));
    expect(trials).toEqual(manual.trials);
  });

  test('resumes to the trials of an unbroken run', async () => {
    const control = new AbortController();
    let calls = 0;
    const optimizer = batched((batch) =>
      ++calls === 2 ? new Promise(() => control.abort()) : values(batch),
    );
    expect((await optimizer.optimize({ signal: control.signal })).stopped).toBe('aborted');
    expect(await optimizer.optimize()).toEqual(await batched(values).optimize());
  });

  test('fails one trial by NaN, and all by throwing or by a list of the wrong length', async () => {
    const { trials } = await batched((batch) => values(batch).with(1, NaN)).optimize();
    expect(trials.filter(({ status }) => status === 'failed').map(({ id }) => id)).toEqual([1, 6, 11]);
    await expectRejection(batched(() => [1]).optimize(), 'ALL_TRIALS_FAILED', /for 5 point/);
    await expectRejection(batched(() => Promise.reject('down')).optimize(), 'ALL_TRIALS_FAILED', /down/);
    expectError(() => make({ batchObjective: values }), 'INVALID_OPTION', /only one/);
  });
});

describe('contours', () => {
  /** The shoelace formula. Holes run the other way round, and so are taken off. */
  const areaOf = (outlines) =>
    Math.abs(
      outlines
        .flatMap((ring) => ring.map(([x, y], i) => (x * ring.at(i - 1)[1] - y * ring.at(i - 1)[0]) / 2))
        .reduce((a, b) => a + b, 0),
    );

  test('outside a bowl lies the square less a disc', () => {
    const lines = times(81, (i) => i / 40 - 1);
    const outlines = outlinesAbove(
      lines.map((y) => lines.map((x) => x * x + y * y)),
      lines,
      lines,
      0.25,
    );
    expect(outlines).toHaveLength(2);
    expect(areaOf(outlines)).toBeCloseTo(4 - Math.PI / 4, 2);
  });

  test('a higher level never encloses more, and the lowest encloses everything', () => {
    const grids = fc.array(fc.array(fc.nat(4), { minLength: 4, maxLength: 4 }), {
      minLength: 3,
      maxLength: 3,
    });
    const shrinks = (grid) => {
      const areas = times(6, (k) => areaOf(outlinesAbove(grid, times(4), times(3), k - 1)));
      expect([areas[0], areas[5]]).toEqual([6, 0]);
      for (let k = 1; k < 6; k++) expect(areas[k]).toBeLessThanOrEqual(areas[k - 1] + 1e-12);
    };
    fc.assert(fc.property(grids, shrinks), { seed: 1 });
  });

  test('toSvg draws a plane as even stripes, and keeps names as text', async () => {
    const optimizer = make({
      space: { '<x>': space.x1, y: space.x2 },
      objective: (params) => params['<x>'],
      sampler: 'random',
    });
    await optimizer.optimize();
    const svg = toSvg(optimizer, { chart: 'surface', variables: ['<x>', 'y'], range: [-1, 1] });
    const areas = Array.from(svg.matchAll(/<path d="M([^"]+)Z"/g), ([, d]) =>
      areaOf([d.split('L').map((point) => point.split(' ').map(Number))]),
    );
    expectClose(
      areas.map((area) => area / areas[0]),
      times(10, (k) => 1 - k / 10),
      0.01,
    );
    expect(svg.match(/<circle/g)).toHaveLength(13);
    expect(svg).not.toMatch(/<x>|NaN/);
    expect(toSvg(optimizer, { chart: 'uncertainty' })).toMatch(/standard deviation/);
    expectError(
      () => toSvg(optimizer, { chart: 'surface', variables: ['z', 'y'] }),
      'INVALID_OPTION',
      /no variable "z"/,
    );
    expectError(() => toSvg(optimizer, { chart: 'surface', range: [1, 0] }), 'INVALID_OPTION', /lower first/);
    expectError(() => toSvg(optimizer, { range: [0, 1] }), 'INVALID_OPTION', /for contours/);
  });
});
