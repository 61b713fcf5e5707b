import { open } from 'node:fs/promises';
import { errorField } from '../../base/errors';
import { parseObject } from '../../base/json';
import { splitOnce } from '../../base/text';
import { documentSplitter, type JobText, lineSplitter } from './job-splitters';
import { usageError } from './output';

/** Enough of a file's start to tell its encoding and its layout. */
const HEAD_BYTES = 64 * 1024;

export interface JobSource {
  readonly jobs: AsyncIterable<JobText> | Iterable<JobText>;
  /** From 0 to 1, when the size is known. */
  readonly progress: () => number | undefined;
}

/** Windows PowerShell writes UTF-16 unless told otherwise. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

/** An array, or an object that goes on past its first line. */
function isDocument(head: string): boolean {
  const [firstLine, rest] = splitOnce(head.trimStart(), '\n');
  return firstLine.startsWith('[') || (firstLine.startsWith('{') && !parseObject(firstLine) && /^\s*["}]/.test(rest));
}

async function* withWholeHead(parts: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const part of parts) {
    if (head) head = Buffer.concat([head, part]);
    if (head && head.length < HEAD_BYTES) continue;
    yield head ?? part;
    head = undefined;
  }
  if (head) yield head;
}

async function* readJobs(parts: AsyncIterable<Buffer>, onBytes: (count: number) => void): AsyncGenerator<JobText> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let split: ReturnType<typeof lineSplitter> | undefined;
  for await (const part of withWholeHead(parts)) {
    decoder ??= new TextDecoder(encodingOf(part));
    // A lone CR ends a line too. One at the very end of a piece may be half of a CRLF, and is harmless as it is.
    const text = decoder.decode(part, { stream: true }).replace(/\r(?=[^\n])/g, '\n');
    split ??= isDocument(text) ? documentSplitter() : lineSplitter();
    yield* split(text);
    onBytes(part.length);
  }
  yield* split?.(undefined) ?? [];
}

/** Streams a JSON or JSON Lines file, or standard input for "-". */
export async function openJobFile(path: string): Promise<JobSource> {
  if (path === '-') return { jobs: readJobs(process.stdin, () => undefined), progress: () => undefined };
  const file = await open(path).catch((error: unknown) => {
    throw usageError(
      `Cannot read ${path}: ${errorField(error, 'code') === 'ENOENT' ? 'there is no such file' : errorField(error, 'message')}.`,
    );
  });
  const stats = await file.stat();
  if (stats.isDirectory()) throw usageError(`${path} is a folder. Give a JSON or JSON Lines file.`);
  let bytesRead = 0;
  const jobs = readJobs(file.createReadStream(), (count) => {
    bytesRead += count;
  });
  return { jobs, progress: () => (stats.size > 0 ? bytesRead / stats.size : undefined) };
}
