// holiday-library.ts for a bundler. The "imports" of package.json choose between the two.
import Holidays from 'date-holidays';

export function holidayLibrary(): typeof Holidays {
  return Holidays;
}
