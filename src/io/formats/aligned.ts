// Columns that are lined up with spaces, as research stations publish them.

import { looksLikeNumber } from '../number-text.js';
import { looksLikeDate } from '../times/date-text.js';
import { isValue } from './sheet.js';

const CLOCK = /^\d\d?:\d\d/;

/** The text with a tab between its columns and its lines where they were, if it has such columns. */
export function alignedToTabs(text: string): string | undefined {
  const lines = text.slice(0, 200_000).split(/\r*\n|\r/, 2000);
  const isData = (line: string): boolean => line.trim() !== '' && !/^\s*#/.test(line);
  const sample = lines.filter(isData).slice(0, 200);
  const later = sample.slice(sample.length >> 1);
  const width = split(later[later.length >> 1] ?? '').length;
  // "1 234", "Level 3" and "12 kg" are each one cell, and no row has a delimiter.
  const isRow = (line: string): boolean => {
    const cells = split(line);
    return (
      cells.length === width &&
      !looksLikeNumber(line.trim()) &&
      cells.filter(isValue).length >= 2 &&
      !/[\t;|]/.test(line) &&
      cells.every((cell) => !cell.includes(',') || looksLikeNumber(cell)) &&
      (!line.includes(',') || /\d {2}/.test(line) || looksLikeDate(cells[0]))
    );
  };
  if (width < 2 || width > 1000 || later.filter(isRow).length < 0.8 * later.length) return undefined;

  const all = text.split(/\r*\n|\r/);
  const first = all.findIndex((line) => isData(line) && isRow(line));
  const namesOf = (line: string): string[] | undefined => {
    const bare = line.replace(/^\s*[#%]+/, '').trim();
    // A date and a time of day are one cell, which may have two names.
    const joined =
      split(all[first]).length < all[first].trim().split(/\s+/).length ? bare.replace(/\s+/, '_') : bare;
    const choices = [bare.split(/\s{2,}/), bare.split(/\s+/), joined.split(/\s+/)];
    return /\p{L}/u.test(bare) ? choices.find((names) => names.length === width) : undefined;
  };
  // The header is among the last lines above the data, and units may lie between. It may be a comment.
  const near = [first - 2, first - 1].filter((i) => i >= 0 && namesOf(all[i]));
  const isUnits = (i: number): boolean => /^[#\s]*(?:yr|[[(])/.test(all[i]) && near.length > 1;
  const header = near.findLast((i) => !isUnits(i));
  return all
    .map((line, i) => {
      if (i === header) return namesOf(line)?.join('\t');
      // A short line of data above the first full one stays, to be refused.
      const isKept =
        isData(line) &&
        !/^[\s=_-]+$/.test(line) &&
        (i >= first ||
          (header !== undefined && i > header && !near.includes(i)) ||
          split(line).every(isValue));
      return isKept ? (split(line).some(isValue) ? split(line).join('\t') : line.trim()) : '';
    })
    .join('\n');
}

function split(line: string): string[] {
  const cells: string[] = [];
  for (const word of line.match(/"[^"]*"|\S+/g) ?? []) {
    if (CLOCK.test(word) && looksLikeDate(cells.at(-1) ?? '')) cells[cells.length - 1] += ` ${word}`;
    else cells.push(word);
  }
  return cells;
}
