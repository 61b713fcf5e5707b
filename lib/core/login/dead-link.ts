import { randomId } from '../../base/ids';
import { maskAddress } from '../../base/mailbox';
import { resendJobBody } from '../jobs/resend-job';
import { attemptKey } from '../jobs/rows';
import type { ResendOffer } from '../links/link';
import { channelOf, isChannelOn } from '../messages/channel';
import { readRow } from '../ports/table';
import { type HttpReply, type HttpRequest, type LoginContext, pageReply } from './http';
import { auditLink } from './link-audit';
import { deadPage, resentPage, throttledPage } from './pages/pages';
import { throttled } from './resend-throttle';
import type { Arrival, ArrivalWithRow } from './visit';

async function findOffer(
  { stored, status }: ArrivalWithRow,
  { table, settings, nowMs }: LoginContext,
): Promise<{ offer: ResendOffer; address: string } | undefined> {
  if (status === 'revoked') return undefined;
  const offer = stored?.resend;
  if (!offer || nowMs() > offer.untilMs) return undefined;
  const address = (await readRow(table, attemptKey(offer.jobKey)))?.address;
  return address && isChannelOn(channelOf(address), settings) ? { offer, address } : undefined;
}

function deadLinkReply(
  { status, destination }: Arrival,
  address: string | undefined,
  { settings }: LoginContext,
): HttpReply {
  // A link reaches this page as good only when two clocks disagree on its last second.
  return pageReply(
    deadPage(status === 'good' ? 'expired' : status, destination, address && maskAddress(address), settings),
    settings,
  );
}

export async function explainDeadLink(arrival: ArrivalWithRow, context: LoginContext): Promise<HttpReply> {
  return deadLinkReply(arrival, (await findOffer(arrival, context))?.address, context);
}

export async function resendLink(
  arrival: ArrivalWithRow,
  request: HttpRequest,
  context: LoginContext,
): Promise<HttpReply> {
  const { link, destination } = arrival;
  const { settings } = context;
  const found = await findOffer(arrival, context);
  if (!found) {
    auditLink({ event: 'refused', reason: 'resend-unavailable' }, link, request, context);
    return deadLinkReply(arrival, undefined, context);
  }

  const { offer, address } = found;
  const jobId = `resend-${randomId()}`;
  const enqueue = () => context.enqueueUrgent(resendJobBody(jobId, link, offer, address, settings));
  const waitSec = Math.ceil((await throttled(address, enqueue, context.table, context.nowMs())) / 1000);
  if (waitSec > 0) {
    auditLink({ event: 'refused', reason: 'resend-throttled' }, link, request, context);
    return pageReply(throttledPage(maskAddress(address), waitSec, destination), settings, {
      'retry-after': String(waitSec),
    });
  }
  auditLink({ event: 'resent', jobId, channel: channelOf(address), to: address }, link, request, context);
  return pageReply(resentPage(maskAddress(address), destination), settings);
}
