// Writing workbooks. Import this lazily: the library takes long to load, and few runs need it.
import writeWorkbook, { type Cell } from 'write-excel-file/universal';
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { DAY, MINUTE, wallTime } from '../../series/civil.js';
import { toStamp } from '../../series/time.js';
import type { Output, OutputCell } from '../files/output.js';

/** What a sheet of Excel holds. */
const MOST = { rows: 2 ** 20, columns: 2 ** 14, characters: 2 ** 15 - 1 };
/** Excel has no date before 1900, and takes that year for a leap year, so programs agree only from its March on. */
const FIRST_DATE = wallTime(1900, 3, 1);
/** In characters. A date or a number that is wider than its column shows as ####. */
const WIDTH = { least: 11, most: 50 };

export interface OutputSheet extends Output {
  /** Up to 31 characters, and none of `[]/\:*?`. */
  readonly name: string;
}

/**
 * An xlsx file with a sheet for each table. Numbers are numbers, and text stays text even if it looks like a formula or a
 * number. A column of times becomes dates on its local clock, since a workbook knows no zones.
 */
export async function toWorkbook(sheets: readonly OutputSheet[]): Promise<Uint8Array> {
  const contents = sheets.map((sheet) => {
    checkFits(sheet);
    const columns = sheet.columns.map(({ cells, isTime }) =>
      isTime ? timeCells(cells) : cells.map(plainCell),
    );
    return {
      sheet: sheet.name,
      data: [
        sheet.columns.map(({ name }): Cell => ({ type: String, value: name, fontWeight: 'bold' })),
        ...range(columns[0]?.length ?? 0).map((row) => columns.map((cells) => cells[row])),
      ],
      columns: sheet.columns.map(({ name, cells }) => ({ width: widthOf([name, ...cells]) })),
      stickyRowsCount: 1,
    };
  });
  const blob = await writeWorkbook(contents).toBlob();
  return new Uint8Array(await blob.arrayBuffer());
}

function plainCell(cell: OutputCell): Cell {
  if (cell === null || Number.isNaN(cell)) return null;
  return Number.isFinite(cell) ? { type: Number, value: cell } : { type: String, value: String(cell) };
}

function timeCells(cells: readonly OutputCell[]): Cell[] {
  const walls = cells.map((cell) => (typeof cell === 'string' ? toStamp(cell).wall : undefined));
  if (walls.some((wall) => wall !== undefined && wall < FIRST_DATE)) return cells.map(plainCell);
  const areWhole = (unit: number): boolean => walls.every((wall = 0) => wall % unit === 0);
  const format = `yyyy-mm-dd${areWhole(DAY) ? '' : areWhole(MINUTE) ? ' hh:mm' : ' hh:mm:ss'}`;
  return walls.map((wall, row) =>
    wall === undefined ? plainCell(cells[row]) : { type: Date, value: new Date(wall), format },
  );
}

function widthOf(cells: readonly OutputCell[]): number {
  const longest = cells.reduce<number>((most, cell) => Math.max(most, lengthOf(cell)), WIDTH.least);
  return Math.min(longest, WIDTH.most) + 1;
}

function lengthOf(cell: OutputCell): number {
  return typeof cell === 'string' ? cell.length : 0;
}

function checkFits({ name, columns }: OutputSheet): void {
  const rows = 1 + (columns[0]?.cells.length ?? 0);
  const fault =
    rows > MOST.rows || columns.length > MOST.columns
      ? `${rows} rows and ${columns.length} columns, and a workbook takes ${MOST.rows} and ${MOST.columns}`
      : columns.some(({ cells }) => cells.some((cell) => lengthOf(cell) > MOST.characters))
        ? `a cell of more than the ${MOST.characters} characters that a workbook takes`
        : undefined;
  if (fault)
    throw new LagcastError('TOO_LARGE', `The sheet ${show(name)} has ${fault}. Write CSV or Parquet.`);
}
