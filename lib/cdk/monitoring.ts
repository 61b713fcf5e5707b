import { Duration } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IMetric,
  LogQueryWidget,
  Metric,
  type MetricOptions,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { EVENT_METRICS, METRIC_DIMENSION, METRIC_NAMESPACE, REASON_METRICS } from '../core/ports/events/metrics';
import type { FunctionInputs } from './functions';

const period = Duration.minutes(5);

export function auditMetric(deploymentName: string, metricName: string, options?: MetricOptions): Metric {
  return new Metric({
    namespace: METRIC_NAMESPACE,
    metricName,
    dimensionsMap: { [METRIC_DIMENSION]: deploymentName },
    statistic: 'Sum',
    period,
    ...options,
  });
}

function createAlarms(
  scope: Construct,
  api: HttpApi,
  rotateKey: IFunction,
  { storage, deployment, props: { alarmTopic } }: FunctionInputs,
): Alarm[] {
  const watched: Record<string, [metric: IMetric, threshold: number, description: string]> = {
    DeadLetters: [
      storage.deadLetterQueue.metricApproximateNumberOfMessagesVisible(),
      1,
      'Jobs were not sent. Run "autologin dead-letters list".',
    ],
    QueueAge: [
      storage.queue.metricApproximateAgeOfOldestMessage(),
      3600,
      'A job has waited an hour: a large campaign, a used-up quota or an outage. Look for "failed" events.',
    ],
    UrgentQueueAge: [
      storage.urgentQueue.metricApproximateAgeOfOldestMessage(),
      300,
      'An urgent job has waited five minutes. Look for "failed" events.',
    ],
    ServerErrors: [
      api.metricServerError({ period, statistic: 'Sum' }),
      5,
      'People cannot log in. Look for "refused" events with the reason "unavailable".',
    ],
    FailedRotation: [
      rotateKey.metricErrors(),
      1,
      'The key was not rotated. Links still work. Read the log, then run "autologin rotate".',
    ],
    ForgedLinks: [
      auditMetric(deployment.name, REASON_METRICS.forged),
      100,
      'Many links match no key: someone is guessing, or linkOrigin or a key has changed.',
    ],
    SetUpFaults: [
      auditMetric(deployment.name, REASON_METRICS['set-up']),
      1,
      'SES or SNS refuses this account. Jobs are being kept. Run "autologin doctor".',
    ],
  };
  return Object.entries(watched).map(([id, [metric, threshold, alarmDescription]]) => {
    const alarm = new Alarm(scope, `${id}Alarm`, {
      metric,
      threshold,
      alarmDescription,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
    if (alarmTopic) alarm.addAlarmAction(new SnsAction(alarmTopic));
    return alarm;
  });
}

export function createMonitoring(scope: Construct, api: HttpApi, rotateKey: IFunction, inputs: FunctionInputs): void {
  const { storage, deployment, logGroup } = inputs;
  const alarms = createAlarms(scope, api, rotateKey, inputs);
  const counts = (...names: string[]) => names.map((name) => auditMetric(deployment.name, name));
  const graph = (title: string, left: IMetric[], right?: IMetric[]) =>
    new GraphWidget({ title, left, right, width: 12 });
  const { queue, urgentQueue, deadLetterQueue } = storage;
  const depths = Object.entries({ queue, urgentQueue, deadLetterQueue }).map(([label, one]) =>
    one.metricApproximateNumberOfMessagesVisible({ label }),
  );
  const reasons = [
    'filter event in ["failed", "refused"]',
    'stats count(*) as times by event, reason',
    'sort times desc',
  ];

  new Dashboard(scope, 'Dashboard', {
    widgets: [
      [new AlarmStatusWidget({ alarms, width: 24 })],
      [
        graph('Messages', counts(EVENT_METRICS.sent, EVENT_METRICS.failed, EVENT_METRICS.resent)),
        graph(
          'Clicks',
          counts(EVENT_METRICS.login, EVENT_METRICS.refused, REASON_METRICS.forged, EVENT_METRICS.revoked),
        ),
      ],
      [
        graph('Jobs waiting', depths),
        graph('API', [api.metricLatency({ statistic: 'p99' })], [api.metricServerError({ statistic: 'Sum' })]),
      ],
      [
        new LogQueryWidget({
          title: 'Why jobs failed and links were refused',
          logGroupNames: [logGroup.logGroupName],
          queryLines: reasons,
          width: 24,
        }),
      ],
    ],
  });
}
