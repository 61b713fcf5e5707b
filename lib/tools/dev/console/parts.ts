import type { Manifest } from '../../../core/settings/deployment';
import type { Settings } from '../../../core/settings/settings';
import type { Functions } from '../functions';
import type { Services } from '../services';
import type { Sqs } from '../stand-ins/sqs';
import type { Outcomes } from './outcomes';

/** What the routes under `/dev` work with. */
export interface ConsoleParts
  extends Pick<Functions, 'invoke'>,
    Pick<Sqs, 'peek'>,
    Pick<Services, 'callAws' | 'inbox' | 'published'> {
  /** Differs after a restart. */
  readonly run: string;
  readonly manifest: Manifest;
  readonly settings: Settings;
  readonly outcomes: Outcomes;
  /** A sentence. Only with the stand-ins for SES and SNS does everything stay on this machine. */
  readonly whereMessagesGo: string;
  /** The same after a restart that kept the keys and rows. */
  readonly keysId: string;
  /** Changes whenever a trail may have. */
  readonly historyVersion: () => number;
}
