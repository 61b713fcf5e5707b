/** The built-in mails and texts, and what every page's frame says. */
export const MESSAGE_TEXTS = {
  mailSubject: 'Your link to {{appName}}',
  mailIntro: 'Open this link to log in to {{appName}}:',
  mailButton: 'Log in',
  mailWorksOnce: 'It works once.',
  mailWorksFor: 'It works for {{duration}}.',
  mailWorksOnceFor: 'It works once, for {{duration}}.',
  mailWarning: "Anyone who has it can log in as you, so please don't forward this message.",
  codeMailSubject: 'Log in to {{appName}}',
  codeMailIntro: 'Or enter this code on the page where you asked to log in:',
  codeMailTerms: 'Use the link or the code, once, within {{duration}}.',
  codeMailWarning: 'Never give either to anyone. If you did not ask to log in, ignore this message.',
  sms: 'Log in to {{appName}}: {{link}}',
  codeSms: '{{appName}} code: {{code}}\n{{link}}',
  support: 'Get help',
} as const;
