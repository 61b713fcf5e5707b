import type { SettingsInput } from './settings';

/** Each is also the name of a folder in `functions/` and in `dist/functions/`. */
export const FUNCTION_TIMEOUTS_SEC = {
  generateLink: 60,
  autologin: 28,
  createLinks: 60,
  manage: 30,
  authorizer: 9,
  rotateKey: 30,
} as const;

export type FunctionName = keyof typeof FUNCTION_TIMEOUTS_SEC;

/** Six function timeouts, as Lambda asks of an event source. */
export const VISIBILITY_TIMEOUT_SEC = 6 * FUNCTION_TIMEOUTS_SEC.generateLink;

/** SQS's own redrive records no reason, so it comes last: it catches only jobs that kill the function. */
export const RECEIVE_LIMITS = { renew: 20, giveUp: 40, redrive: 60 } as const;

export const BATCH_SIZE = 10;

export const METRIC_NAMESPACE = 'Autologin';
export const METRIC_DIMENSION = 'Deployment';

/** The metric that each audit event counts toward. */
export const EVENT_METRICS = {
  sent: 'Sent',
  failed: 'Failed',
  login: 'Logins',
  refused: 'Refused',
  resent: 'Resent',
  revoked: 'Revoked',
} as const;

/** Reasons that have an alarm, and so a metric, of their own. */
export const REASON_METRICS = { forged: 'ForgedLinks', 'set-up': 'SetUpFaults' } as const;

/** What a function knows of its stack. It arrives as JSON in one environment variable. */
export interface Deployment {
  readonly name: string;
  readonly settings: SettingsInput;
  readonly tableName: string;
  readonly secretArn: string;
  readonly laravelSecretId?: string | undefined;
  readonly queueUrl: string;
  readonly urgentQueueUrl: string;
  readonly urgentQueueArn: string;
  readonly deadLetterQueueUrl: string;
}

export const DEPLOYMENT_VARIABLE = 'AUTOLOGIN_DEPLOYMENT';

/** What the command line knows of a stack. It is a stack output, found by its description. */
export interface Manifest extends Deployment {
  readonly logGroupName: string;
  readonly functions: Readonly<Record<'createLinks' | 'manage' | 'rotateKey', string>>;
}

export const DEFAULT_STACK_NAME = 'Autologin';
export const MANIFEST_DESCRIPTION = 'Read by the autologin command';
