import type { Settings } from '../settings/settings';

export type Channel = 'email' | 'sms';

export type Message =
  | {
      readonly channel: 'email';
      readonly to: string;
      readonly subject: string;
      readonly text: string;
      readonly html: string;
    }
  | { readonly channel: 'sms'; readonly to: string; readonly text: string };

/**
 * `rejected`: this message can never go. `set-up`: our account or stack is at fault. `passing`: the service is.
 * `unknown`: it may have been sent. Every other failure is definite.
 */
export type SendFailure = 'rejected' | 'throttled' | 'daily-quota' | 'set-up' | 'passing' | 'unknown';

export type SendResult =
  | { readonly outcome: 'sent'; readonly messageId: string | undefined }
  | { readonly outcome: SendFailure; readonly detail: string };

/** Tries exactly once, and never throws. */
export type Send = (message: Message) => Promise<SendResult>;

export function channelOf(address: string): Channel {
  return address.includes('@') ? 'email' : 'sms';
}

export function isChannelOn(channel: Channel, settings: Settings): boolean {
  return channel === 'email' ? settings.emailFrom !== undefined : settings.smsEnabled;
}

export function ratePerSecond(channel: Channel, settings: Settings): number {
  return channel === 'email' ? settings.emailsPerSecond : settings.smsPerSecond;
}
