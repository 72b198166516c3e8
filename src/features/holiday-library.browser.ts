// holiday-library.ts for a browser. The calendars outweigh the rest of lagcast, so they come only with a function that
// needs them. Nothing that a saved model can reach refers to them, and a bundler may leave them out.
import type Holidays from 'date-holidays';
import { LagcastError } from '../core/errors.js';
import { holidayLibrary as bundled } from './holiday-library.bundled.js';

let library: typeof Holidays | undefined;

export function withHolidays<T>(user: T): T {
  library = bundled();
  return user;
}

export function holidayLibrary(): typeof Holidays {
  if (library) return library;
  throw new LagcastError(
    'NOT_REGISTERED',
    "The model uses a country's holidays, which this bundle leaves out. Import holidays from lagcast, and call it anywhere.",
  );
}
