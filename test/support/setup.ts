import fc from 'fast-check';
import { afterEach, beforeEach, expect } from 'vitest';
import { onWarning } from '../../src/index.js';
import { pendingWarnings, takeWarnings } from './helpers.js';

fc.configureGlobal({ seed: 20240331, numRuns: 60 });

onWarning((warning) => pendingWarnings.push(warning));
beforeEach(() => void takeWarnings());
// A test that expects a warning takes it. Any other warning fails the test.
afterEach(() => expect(takeWarnings(), 'unexpected warnings').toEqual([]));
