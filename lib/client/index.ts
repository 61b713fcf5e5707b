export { AutologinError, type ErrorReply } from '../base/errors';
export type { LinkReference } from '../core/links/link';
export type { CreatedLink, JobReport, LinkReport, RevokedLink, RevokedUser } from '../core/links/replies';
export { createClient } from './client';
export { Throttled } from './invoke';
export type {
  AwsOptions,
  Client,
  ClientOptions,
  Job,
  LinkRequest,
  LoginRequest,
  QueuedJob,
  RequestedLogin,
  SendOptions,
  SendResult,
  UserId,
} from './types';
