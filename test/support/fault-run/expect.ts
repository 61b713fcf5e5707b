export function expectAllAccountedFor(figures) {
  const { jobs, sent, dropped, dead, sentOfCampaign } = figures;
  expect(figures).toMatchObject({ wrong: [], killPointsMissed: [], campaignStatus: { sent: sentOfCampaign } });
  expect(sent + dropped + dead).toBe(jobs);
  // Each kind of fault and of end did occur.
  for (const name of ['dropped', 'dead', 'sentTwice', 'throttles', 'failures', 'lostReplies', 'duplicates'])
    expect([name, figures[name] > 0]).toEqual([name, true]);
}
