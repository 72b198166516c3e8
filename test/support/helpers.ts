import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { LagcastError } from '../../src/core/errors.js';
import { seededRandom } from '../../src/core/random.js';
import { fromState, toState } from '../../src/core/state.js';
import { onWarning } from '../../src/core/warnings.js';
import { Series } from '../../src/series/series.js';

// One listener for as long as the modules live. One for each test file would outlive a file that is skipped whole, since
// its hooks never run, and later files would hear each warning twice.
const pendingWarnings = [];
onWarning((warning) => pendingWarnings.push(warning));
export const takeWarnings = () => pendingWarnings.splice(0).map(({ code, message }) => `${code}: ${message}`);

export const repoPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const fixtureText = (name) => readFileSync(repoPath(`test/fixtures/${name}`), 'utf8');
export const fixture = (name) => JSON.parse(fixtureText(name));

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), 'lagcast-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** Equal within an absolute tolerance. An expected null or NaN must be NaN. */
export function expectClose(actual, expected, tolerance = 1e-9) {
  expect(actual.length).toBe(expected.length);
  const at = Array.from(expected).findIndex((value, i) =>
    Number.isNaN(value ?? NaN) ? !Number.isNaN(actual[i]) : !(Math.abs(actual[i] - value) <= tolerance),
  );
  expect(at, `position ${at}: got ${actual[at]}, expected ${expected[at]}`).toBe(-1);
}

function checkFailure(error, code, message) {
  expect(error).toBeInstanceOf(LagcastError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
}

export function expectError(action, code, message) {
  let caught = 'nothing thrown';
  try {
    action();
  } catch (error) {
    caught = error;
  }
  checkFailure(caught, code, message);
}

export async function expectRejection(promise, code, message) {
  checkFailure(
    await promise.then(
      () => 'nothing thrown',
      (error) => error,
    ),
    code,
    message,
  );
}

export const times = (count, value = (i) => i) => Array.from({ length: count }, (_, i) => value(i));
export const average = (values) => values.reduce((a, b) => a + b, 0) / values.length;

export function normals(count, seed = 1) {
  const random = seededRandom('test', seed);
  return times(count, () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()));
}

/** A positive series with a trend, a season of 7 and noise. */
export function seasonal(count, seed = 1, options = { start: '2024-01-01', freq: 'D' }) {
  const noise = normals(count, seed);
  return Series.from(
    times(count, (i) => 50 + 0.05 * i + 8 * Math.sin((2 * Math.PI * i) / 7) + noise[i]),
    options,
  );
}

/** A copy by way of plain state, as a worker thread or a file would make it. */
export const viaState = (value) => fromState(structuredClone(toState(value)));
