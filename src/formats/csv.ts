type Cell = string | number | null;

function cellText(cell: Cell): string {
  if (typeof cell !== 'string') return `${cell ?? ''}`;
  // The apostrophe keeps a spreadsheet from taking text for a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The first row's keys are the columns. */
export function writeCsv(rows: readonly Record<string, Cell>[]): string {
  const keys = Object.keys(rows[0] ?? {});
  return [keys, ...rows.map((row) => keys.map((key) => row[key]))]
    .map((cells) => `${cells.map(cellText).join(',')}\n`)
    .join('');
}
