// The jobs of a run, and the account of what became of each. A job's number is in its user and in its address.
import { createHash } from 'node:crypto';

const FIRST_PHONE = 2_000_000;
const KINDS = [
  ['rejected', 1],
  ['invalid', 1],
  ['late', 1],
  ['code', 3],
  ['cancelled', 4],
  ['sms', 4],
  ['enveloped', 2],
  ['plain', 10],
  ['campaign', 15],
].flatMap(([kind, share]) => Array(share).fill(kind));

export const kindOf = (at) => KINDS[at % KINDS.length];
export const numberOf = (to) => (to.startsWith('+') ? Number(to.slice(-7)) - FIRST_PHONE : Number(/\d+/.exec(to)[0]));
export const personOf = (at) => ({
  user: `user-${at}`,
  to: kindOf(at) === 'sms' ? `+1415${FIRST_PHONE + at}` : `reader${at}@example.com`,
});

export function bodyOf(at, nowMs) {
  const kind = kindOf(at);
  const own = {
    invalid: { expiresIn: 0 },
    late: { sendBy: nowMs - 1000 },
    cancelled: { campaign: 'wrong-price' },
    campaign: { campaign: 'spring', subject: 'For {{name}}', text: 'Hi {{name}}: {{link}}', data: { name: 'Ada' } },
    plain: { kind: at % 2 ? 'short' : 'signed', once: at % 3 === 0, locale: ['en', 'de', 'ar', 'ja'][at % 4] },
  };
  const job = JSON.stringify({ id: `job-${at}`, ...personOf(at), expiresIn: '300d', ...own[kind] });
  return kind === 'enveloped' ? JSON.stringify({ Type: 'Notification', MessageId: `sns-${at}`, Message: job }) : job;
}

/** The ends that each kind may have. Any job that may be sent may also meet five unanswered sends. */
const ALLOWED = {
  rejected: /^dead: to: the sender refused/,
  invalid: /^dead: expiresIn/,
  late: /^dropped: too-late$/,
  cancelled: /^(sent|dropped: campaign-cancelled|dead: It may have been sent)/,
  code: /^(sent|dropped: (too-late|link-expired)|dead: It may have been sent)/,
};
const USUAL = /^(sent|dead: It may have been sent)/;

export function createLedger(jobs) {
  const [copies, doubts, isLogged, isAskedAgain] = [1, 2, 3, 4].map(() => new Uint8Array(jobs));
  const firstTexts = new Int32Array(jobs);
  const ends = new Map();
  const wrong = [];
  const ledger = {
    /** From this job on, the campaign `wrong-price` has been cancelled. */
    cancelledFrom: Infinity,
    repeated: [],
    arrived({ to, text }) {
      const at = numberOf(to);
      const digest = createHash('md5').update(text).digest().readInt32BE();
      if (copies[at]++ === 0) firstTexts[at] = digest;
      else if (firstTexts[at] !== digest && !isAskedAgain[at]) wrong.push(`${at}: a second copy with other links`);
      else if (kindOf(at) === 'campaign' && ledger.repeated.length < 50) ledger.repeated.push(text);
      if (kindOf(at) === 'code' && !/\b\d{8}\b/.test(text)) wrong.push(`${at}: no code`);
    },
    /** The message went, and the stack cannot know it. */
    doubt: (at) => doubts[at]++,
    /** The request failed, perhaps after it was queued. The next is a request of its own, with its own code. */
    askedInVain(at) {
      doubts[at]++;
      isAskedAgain[at] = 1;
    },
    deadLettered: (body, reason) => ends.set(Number(/user-(\d+)/.exec(body)[1]), `dead: ${reason}`),
    logged({ event, reason, user, jobId }) {
      const at = Number(user?.slice('user-'.length));
      if (event === 'sent') isLogged[at] = 1;
      if (event === 'dropped' && reason !== 'duplicate') ends.set(at, `dropped: ${reason}`);
      if (reason === 'send-not-recorded' && jobId.startsWith('job-')) doubts[jobId.slice('job-'.length)]++;
    },
    close() {
      const counts = { sent: 0, dropped: 0, dead: 0, sentTwice: 0, sentOfCampaign: 0 };
      const reasons = {};
      for (let at = 0; at < jobs; at++) {
        const [kind, end = 'lost'] = [kindOf(at), isLogged[at] && copies[at] > 0 ? 'sent' : ends.get(at)];
        const mayNotGo =
          ['rejected', 'invalid', 'late'].includes(kind) || (kind === 'cancelled' && at >= ledger.cancelledFrom);
        if (!(ALLOWED[kind] ?? USUAL).test(end)) wrong.push(`${at}, ${kind}: ${end}`);
        else counts[end.split(':')[0]]++;
        const reason = `${kind}, ${end.slice(0, 30)}`;
        reasons[reason] = (reasons[reason] ?? 0) + 1;
        if (copies[at] > (mayNotGo ? 0 : 1 + doubts[at])) wrong.push(`${at}, ${kind}: ${copies[at]} copies`);
        if (copies[at] > 1) counts.sentTwice++;
        if (kind === 'campaign' && end === 'sent') counts.sentOfCampaign++;
      }
      return { ...counts, reasons, wrong: wrong.slice(0, 20) };
    },
  };
  return ledger;
}
