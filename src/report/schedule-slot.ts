// The main entry point loads no planning code, so `lagcast/plan` hands it the page of a schedule when it is imported.
import { LagcastError } from '../core/errors.js';
import type { Page } from './charts/blocks.js';
import type { schedulePage } from './pages/schedule.js';

let draw: typeof schedulePage | undefined;

export function provideSchedulePage(page: typeof schedulePage): void {
  draw = page;
}

export function drawSchedule(...args: Parameters<typeof schedulePage>): Page {
  if (draw) return draw(...args);
  throw new LagcastError(
    'UNSUPPORTED',
    "A schedule's report needs the planning code. Import 'lagcast/plan' first.",
  );
}
