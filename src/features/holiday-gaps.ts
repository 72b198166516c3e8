// Where date-holidays falls short. It computes days from rules, so it lacks those that a government announces each year.
import { warn } from '../core/warnings.js';
import type { HolidaySource } from './holiday-calendar.js';

/** From bench/holidays.js: the countries that lack at least three days and a tenth of those of two years. */
const INCOMPLETE = `
  AE AG AI AL AO AR AX AZ BB BG BH BI BN BY CC CI CM CN CR CX DJ DZ EC EG ET FI FJ FO GA GG GI GM GP
  GQ GT GU GY HN HU ID IM IN KE KM KR KY LI LK LY MA ME ML MS MY NA NE NG NL PH PK PY RU RW SA SD SL
  SS SV TC TH TN TT TW TZ UZ VC VE VG VN XK ZW`;

/** `code` is the ISO code of the source's country. Who gives dates of their own, even none, has seen to the gaps. */
export function warnOfGaps(code: string | undefined, { state, dates }: HolidaySource): void {
  if (code === undefined || dates !== undefined) return;
  if (code === 'GB' && state === undefined) {
    warn(
      'INCOMPLETE_HOLIDAYS',
      'The holidays of GB as a whole lack the August bank holiday, whose day differs within it. For that, set state to one of "ENG", "WLS", "SCT" and "NIR".',
    );
  } else if (INCOMPLETE.split(/\s+/).includes(code)) {
    warn(
      'INCOMPLETE_HOLIDAYS',
      `The holidays of ${code} are incomplete: days that are announced each year, moved or set by the moon may be absent. ` +
        'Check them, and add the others, past and coming, with holidays({ dates }) or as exog.',
    );
  }
}
