const figure = (value: number): string => String(Number(value.toPrecision(value >= 100 ? 3 : 2)));

export const duration = (seconds: number): string =>
  seconds >= 1
    ? `${figure(seconds)} s`
    : seconds >= 1e-3
      ? `${figure(1e3 * seconds)} ms`
      : `${figure(1e6 * seconds)} µs`;

export const times = (ratio: number): string => `${figure(ratio)}×`;

export function row(...cells: readonly (string | number)[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

/** Starts a Markdown table, whose rows are printed as they are measured. */
export function header(...columns: readonly string[]): void {
  console.log();
  row(...columns);
  row(...columns.map(() => '---'));
}
