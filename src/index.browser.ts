// The entry for a browser. Its exports are those of index.ts.
import { withHolidays } from './features/holiday-library.browser.js';
import * as calendars from './features/holidays.js';

export * from './index.js';

export const holidays: typeof calendars.holidays = /* @__PURE__ */ withHolidays(calendars.holidays);
export const businessDays: typeof calendars.businessDays = /* @__PURE__ */ withHolidays(
  calendars.businessDays,
);
