import fc from 'fast-check';
import { afterEach, beforeEach, expect } from 'vitest';
import { Frame } from '../../src/series/frame.js';
import { Panel } from '../../src/series/panel.js';
import { Series } from '../../src/series/series.js';
import { TimeIndex } from '../../src/series/time-index.js';
import { takeWarnings } from './helpers.js';

fc.configureGlobal({ seed: 20240331, numRuns: 60 });

// These keep their data in private fields, which toEqual cannot see.
const CONTENTS = [
  [TimeIndex, (index) => [String(index.freq), index.timeZone, index.toArray()]],
  [Series, (series) => [series.name, series.index, series.toArray()]],
  [Frame, (frame) => [frame.index, frame.columns.map((name) => frame.series(name))]],
  [Panel, (panel) => panel.ids.map((id) => panel.series(id))],
];
expect.addEqualityTesters(
  CONTENTS.map(
    ([Kind, contentOf]) =>
      function (a, b, testers) {
        return a instanceof Kind && b instanceof Kind
          ? this.equals(contentOf(a), contentOf(b), testers)
          : undefined;
      },
  ),
);

beforeEach(() => void takeWarnings());
// A test that expects a warning takes it. Any other warning fails the test.
afterEach(() => expect(takeWarnings(), 'unexpected warnings').toEqual([]));
