const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\x1b[K';

/** Drawn on standard error, and only on a terminal. */
export function drawProgress(share: number | undefined, label: string): void {
  if (!process.stderr.isTTY) return;
  const bar =
    share === undefined
      ? ''
      : `[${'#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH)}] ${Math.floor(share * 100)}%  `;
  process.stderr.write(`${CLEAR_LINE}${bar}${label}`);
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}
