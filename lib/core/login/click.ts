import { hashId, randomId } from '../../base/ids';
import type { InvalidLink } from '../links/authenticate';
import { spendLink } from '../links/state';
import type { AuditEvent } from '../ports/audit';
import { setCookie } from '../sessions/cookie';
import { endSessions } from '../sessions/live';
import { signSession } from '../sessions/token';
import { explainDeadLink, resendLink } from './dead-link';
import { decide, type Step } from './decide';
import { readForm } from './form';
import { handOver } from './handoff';
import { emptyReply, type HttpReply, type HttpRequest, type LoginContext, pageReply, redirectReply } from './http';
import { auditLink, refuseLink } from './link-audit';
import { continuePage, switchPage } from './pages/pages';
import { factsOf, readVisit, type Visit } from './visit';

async function startSession(
  { link, session, destination }: Visit,
  attempt: string,
  context: LoginContext,
): Promise<HttpReply> {
  const { settings } = context;
  const { signing } = await context.keys.ring();
  // The browser is about to lose the old cookie, and no logout could end its session after that.
  if (session) await endSessions([session], context);
  // However often its form is posted, a single-use link makes one session.
  const sessionId = link.once ? hashId('session', link.id, attempt) : randomId();
  const token = signSession(link, sessionId, signing, settings, context.nowMs());
  return redirectReply(destination, setCookie(token, settings.sessionLifetimeSec, settings));
}

async function carryOut(
  step: Exclude<Step, 'refuse'>,
  visit: Visit,
  attempt: string,
  request: HttpRequest,
  context: LoginContext,
): Promise<HttpReply> {
  const { settings } = context;
  const { handoffUrl } = settings;
  const audit = (event: AuditEvent) =>
    auditLink({ jobId: visit.stored?.jobId, ...event }, visit.link, request, context);
  switch (step) {
    case 'acknowledge':
      return emptyReply();
    case 'pass-through':
    case 'keep-session':
      audit({ event: 'login', via: 'existing-session', reason: step === 'pass-through' ? visit.status : undefined });
      return redirectReply(visit.destination);
    case 'resend':
      return resendLink(visit, request, context);
    case 'explain-dead-link':
      audit({ event: 'refused', reason: visit.status });
      return handoffUrl ? handOver(visit, handoffUrl, context) : explainDeadLink(visit, context);
    case 'ask-to-switch':
      return pageReply(switchPage(attempt, settings), settings);
    case 'ask-to-continue':
      return pageReply(continuePage(attempt, settings), settings);
    case 'log-in': {
      const reply = await (handoffUrl ? handOver(visit, handoffUrl, context) : startSession(visit, attempt, context));
      audit({ event: 'login', via: handoffUrl ? 'handoff' : 'cookie' });
      return reply;
    }
  }
}

/** Answers a request for a link: gathers the facts, asks `decide`, and carries its step out. */
export async function click(segment: string, request: HttpRequest, context: LoginContext): Promise<HttpReply> {
  const form = readForm(request);
  const attempt = form?.attempt ?? randomId();

  async function answer(visit: Visit | InvalidLink): Promise<HttpReply> {
    const step = decide(factsOf(visit, request, form));
    if (step === 'refuse' || visit.status === 'invalid') return refuseLink(visit, request, context);
    const spends = visit.link.once && (step === 'log-in' || step === 'keep-session');
    const lostRace = spends && !(await spendLink(visit.link, attempt, visit.rows, context.table, context.nowMs()));
    return lostRace ? answer({ ...visit, status: 'spent' }) : carryOut(step, visit, attempt, request, context);
  }
  return answer(await readVisit(segment, request, form, context));
}
