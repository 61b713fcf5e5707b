import { AutologinError, describeError, errorField, errorReply } from '../../base/errors';

export const EXIT = { ok: 0, refused: 1, usage: 2, unreachable: 3 } as const;

/** What a command has to say, for people and for `--json`. */
export interface Result {
  readonly value: object;
  readonly text: string;
  /** False exits with `EXIT.refused`. */
  readonly isOk?: boolean;
}

const USAGE_CODES = ['usage', 'invalid-settings', 'port-unavailable'];
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/Region is missing/, 'Pass --region, or set AWS_REGION. For a local stack, pass --dev.'],
  [
    /CredentialsProviderError|ExpiredToken|InvalidClientTokenId|UnrecognizedClient/,
    'Log in to AWS, or pass --profile. For a local stack, pass --dev.',
  ],
  [
    /ECONNREFUSED|ENOTFOUND|EAI_AGAIN/,
    'AWS cannot be reached: check the network and --region. For a local stack, pass --dev.',
  ],
  [
    /AccessDenied|AuthorizationError|not authorized/,
    'Ask for that permission: docs/cli.md lists what each command needs.',
  ],
];

export function usageError(message: string): AutologinError {
  return new AutologinError('usage', message);
}

/** Jobs and links hold other people's text, which must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) =>
    JSON.stringify(control)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );
}

export function fieldLines(fields: object): string {
  const shown = Object.entries(fields).filter(([, value]) => value !== undefined && value !== null);
  const width = Math.max(...shown.map(([name]) => name.length));
  return shown
    .map(([name, value]) => `${name.padEnd(width)}  ${typeof value === 'object' ? JSON.stringify(value) : value}`)
    .join('\n');
}

export function report({ value, text, isOk = true }: Result, asJson: boolean | undefined): void {
  console.log(asJson ? JSON.stringify(value) : printable(text));
  process.exitCode = isOk ? EXIT.ok : EXIT.refused;
}

export function reportError(error: unknown, asJson: boolean | undefined): void {
  const code = error instanceof AutologinError ? errorField(error, 'code') : 'unavailable';
  const described = describeError(error);
  const message = [described, ADVICE.find(([sign]) => sign.test(described))?.[1]].filter(Boolean).join('\n');
  if (asJson) console.log(JSON.stringify(errorReply(code, message)));
  else console.error(printable(message));
  process.exitCode =
    code === 'invalid-input' ? EXIT.refused : USAGE_CODES.includes(code) ? EXIT.usage : EXIT.unreachable;
}
