import { MAX_JOB_BYTES } from '../../core/jobs/envelope';

/** Past this a job is refused whatever follows, so the rest is not kept. */
const MAX_KEPT_LENGTH = 2 * MAX_JOB_BYTES + 1;

export interface JobText {
  /** Where it starts in the file. */
  readonly line: number;
  readonly text: string;
}

/** Takes a file piece by piece, then undefined at its end, and returns the jobs that each piece completes. */
export type Splitter = (piece: string | undefined) => JobText[];

const append = (text: string, more: string) => (text.length >= MAX_KEPT_LENGTH ? text : text + more);

/** JSON Lines. A bad line spoils only itself. */
export function lineSplitter(): Splitter {
  let open = '';
  let line = 1;
  return (piece = '\n') => {
    const [first = '', ...others] = piece.split('\n');
    const lines = [append(open, first), ...others];
    open = lines.pop() ?? '';
    return lines.map((text) => ({ line: line++, text })).filter(({ text }) => text.trim() !== '');
  };
}

/** A JSON array, or objects that span lines. It only finds where each job ends: parsing comes later. */
export function documentSplitter(): Splitter {
  let open: JobText | undefined;
  let line = 1;
  let depth = 0;
  let isInString = false;
  let isEscaped = false;

  /** True when the character ends the open job. */
  function read(character: string): boolean {
    if (isInString) {
      // No JSON string spans lines, so a missing quote costs one job and not the rest of the file.
      isInString = character !== '\n' && (isEscaped || character !== '"');
      isEscaped = isInString && !isEscaped && character === '\\';
      return false;
    }
    isInString = character === '"';
    if (character === '{') depth++;
    if (character === '}') depth = Math.max(0, depth - 1);
    return depth === 0 && '},\n'.includes(character);
  }

  return (piece) => {
    if (piece === undefined) return open ? [open] : [];
    const jobs: JobText[] = [];
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece.charAt(at);
      if (!open && !/[\s,[\]]/.test(character)) [open, start] = [{ line, text: '' }, at];
      if (open && read(character)) {
        jobs.push({ line: open.line, text: append(open.text, piece.slice(start, at + 1)) });
        open = undefined;
      }
      if (character === '\n') line++;
    }
    if (open) open = { line: open.line, text: append(open.text, piece.slice(start)) };
    return jobs;
  };
}
