// A Lambda function that sends the stack's SMS through Twilio: smsSender: { function: thisFunction }.
const twilio = require('twilio');

const { TWILIO_ACCOUNT_SID, TWILIO_API_KEY, TWILIO_API_SECRET, TWILIO_SERVICE_SID } = process.env;
// Within the 15 seconds that the stack waits for an answer.
const client = twilio(TWILIO_API_KEY, TWILIO_API_SECRET, { accountSid: TWILIO_ACCOUNT_SID, timeout: 10_000 });

// A bad number, a country that is off, STOP, no route, no mobile, too long.
const NEVER = [21211, 21408, 21610, 21612, 21614, 21617];
// Too many requests, or a full queue.
const BUSY = [20429, 21611];
const NO_CONNECTION = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN'];

/** @type {import('cdk-autologin/sender').SenderHandler} */
async function handler({ to, text }) {
  try {
    // Twilio's link shortener would see the login link.
    const message = { to, body: text, messagingServiceSid: TWILIO_SERVICE_SID, shortenUrls: false };
    return { status: 'sent', providerId: (await client.messages.create(message)).sid };
  } catch ({ code, status }) {
    // Only the code is passed on: Twilio's message quotes the number, and a network error holds the whole request.
    const reason = `Twilio error ${code ?? status}`;
    if (NEVER.includes(code)) return { status: 'rejected', reason };
    if (BUSY.includes(code)) return { status: 'retry', afterSeconds: 5 };
    if (status < 500 || NO_CONNECTION.includes(code)) return { status: 'retry', reason };
    // Twilio has no idempotency key, so after a timeout or a 5xx nobody knows.
    throw new Error(reason);
  }
}

module.exports = { handler, client };
