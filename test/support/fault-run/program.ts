// The run in memory as a program of its own, so that its time and memory are not jest's. It prints its figures.
import { inMemory } from './in-memory';
import { faultRun } from './run';

const jobs = Number(process.argv[2]);

faultRun(inMemory, { jobs, seed: 8, kills: jobs / 1000, instances: 12 }).then((figures) => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  const cost = { seconds: process.uptime(), cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMb: maxRSS / 1000 };
  console.log(JSON.stringify({ ...figures, ...cost }));
});
