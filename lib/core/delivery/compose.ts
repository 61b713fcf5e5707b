import type { Job } from '../jobs/job';
import type { Plan } from '../jobs/rows';
import type { ResendOffer, StoredLink } from '../links/link';
import { fieldsFor } from '../links/link-request';
import { mintLink } from '../links/mint';
import type { Message } from '../messages/channel';
import { renderMessage } from '../messages/render';
import type { Settings } from '../settings/settings';
import { type Key, openKey } from '../signing/key-ring';

export interface Composition {
  readonly message: Message;
  readonly links: readonly StoredLink[];
}

function resendOffer(job: Job, plan: Plan, settings: Settings): ResendOffer | undefined {
  if (!job.allowResend) return undefined;
  // A resend points back at the first job, so asking again never stretches the window.
  const { jobKey, untilMs } = job.resendOf ?? {
    jobKey: job.key,
    untilMs: plan.sentAtMs + settings.resendWindowSec * 1000,
  };
  return { jobKey, untilMs, lifetimeSec: job.link.lifetimeSec };
}

export function compose(job: Job, plan: Plan, key: Key, settings: Settings): Composition {
  const fields = { ...fieldsFor(job.link, plan.issuedAtMs, plan.sentAtMs), firstLinkId: job.resendOf?.linkId };
  const minted = [...job.content.links].map(([name, redirect]) => ({
    name,
    ...mintLink({ ...fields, redirect }, job.link.kind, `${plan.seed} ${name}`, key, settings.linkBase),
  }));
  const resend = resendOffer(job, plan, settings);
  return {
    message: renderMessage(job, new Map(minted.map(({ name, url }) => [name, url])), settings),
    links: minted.map(({ link }) => ({ link, jobId: job.id, resend })),
  };
}

const PREVIEW_KEY = openKey('a key that no stack holds');

/** The message with links that look right and log nobody in. It finds a message that is too long, with no AWS call. */
export function previewMessage(job: Job, settings: Settings, nowMs: number): Message {
  const plan = { seed: '', keyId: PREVIEW_KEY.id, issuedAtMs: job.queuedAtMs, sentAtMs: nowMs };
  return compose(job, plan, PREVIEW_KEY, settings).message;
}
