import { CfnParameter, Duration, Stack } from 'aws-cdk-lib';
import { Annotations, Match, Template } from 'aws-cdk-lib/assertions';
import { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpUrlIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { User } from 'aws-cdk-lib/aws-iam';
import { Autologin, AutologinStack } from '../dist/cdk';
import { EVERYTHING, functionOf, newApp, resourcesOf, synthesize } from './support/template';

const [bare, full] = [synthesize(), synthesize(EVERYTHING)];
const build = (props) => new Autologin(new Stack(newApp()), 'Login', props);

test.each([
  ['bare', bare],
  ['full', full],
])('an upgrade replaces nothing that holds data (%s stack)', (_, template) => {
  const stateful = ['DynamoDB::Table', 'SecretsManager::Secret', 'SQS::Queue', 'ApiGatewayV2::Api'].flatMap((type) =>
    resourcesOf(template, type),
  );
  // The API is here because its id is in every link sent without a domain.
  expect(stateful.map(({ id }) => id)).toEqual([
    'AutologinTable79D27FEE',
    'AutologinKeyRing90BAC53A',
    'AutologinDeadLetterQueueB591F8D7',
    'AutologinQueue97BD1168',
    'AutologinUrgentQueue493AC756',
    'AutologinApiE38047FC',
  ]);
  expect(resourcesOf(template, 'Logs::LogGroup')).toEqual(
    expect.arrayContaining(
      ['AutologinAccessLog0574E872', 'AutologinLogAD608336'].map((id) =>
        expect.objectContaining({ id, DeletionPolicy: 'Retain', Properties: { RetentionInDays: 90 } }),
      ),
    ),
  );
  const [table, secret] = stateful;
  expect(table).toMatchObject({ KeySchema: [{ AttributeName: 'pk', KeyType: 'HASH' }], DeletionPolicy: 'Retain' });
  expect(secret.DeletionPolicy).toBe('Retain');
  expect(secret.GenerateSecretString).toEqual({
    ExcludePunctuation: true,
    GenerateStringKey: 'key',
    PasswordLength: 64,
    SecretStringTemplate: '{"version":1}',
  });
  expect(
    stateful.filter(
      ({ Type, TableName, QueueName, Name }) => TableName || QueueName || (Name && !Type.includes('Api')),
    ),
  ).toEqual([]);
});

test('the bare stack has what production needs, and says where to start', () => {
  expect(resourcesOf(bare, 'DynamoDB::Table')).toMatchObject([
    {
      TimeToLiveSpecification: { AttributeName: 'ttl' },
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
    },
  ]);
  expect(resourcesOf(bare, 'SQS::Queue').map(({ MessageRetentionPeriod }) => MessageRetentionPeriod / 86_400)).toEqual([
    14, 14, 14,
  ]);
  expect(resourcesOf(bare, 'SQS::Queue')[1].VisibilityTimeout).toBeGreaterThanOrEqual(
    6 * functionOf(bare, 'generateLink').Timeout,
  );
  const mapping = {
    FunctionResponseTypes: ['ReportBatchItemFailures'],
    BatchSize: 10,
    ScalingConfig: { MaximumConcurrency: 3 },
  };
  expect(resourcesOf(bare, 'Lambda::EventSourceMapping')).toMatchObject([mapping, mapping]);
  expect(
    resourcesOf(bare, 'Lambda::Function').map(({ Runtime, Architectures }) => `${Runtime} ${Architectures}`),
  ).toEqual(Array(5).fill('nodejs24.x arm64'));
  expect(resourcesOf(bare, 'SecretsManager::RotationSchedule')).toMatchObject([
    { RotateImmediatelyOnUpdate: false, RotationRules: { ScheduleExpression: 'rate(90 days)' } },
  ]);
  expect(resourcesOf(bare, 'Logs::LogGroup').map(({ RetentionInDays }) => RetentionInDays)).toEqual([90, 90]);
  expect(resourcesOf(bare, 'CloudWatch::Dashboard')).toHaveLength(1);
  expect(JSON.stringify(resourcesOf(bare, 'IAM::Policy'))).not.toMatch(/"ses:|"sns:/);
  expect(bare.Outputs.QueueUrl.Value.Ref).toMatch(/^AutologinQueue/);
  expect(JSON.stringify(bare.Outputs.FirstLink.Value)).toContain('npx autologin link --user 42 --stack Autologin');
});

test('the API is throttled, takes every method, and logs neither path nor query', () => {
  const [stage] = resourcesOf(bare, 'ApiGatewayV2::Stage');
  expect(stage).toMatchObject({
    StageName: '$default',
    DefaultRouteSettings: { ThrottlingRateLimit: 500, ThrottlingBurstLimit: 1000 },
  });
  expect(stage.AccessLogSettings.Format).not.toMatch(/path|query|error/i);
  expect(resourcesOf(bare, 'ApiGatewayV2::Route')).toMatchObject([{ RouteKey: '$default' }]);
});

test('alarms go to the topic, and the domain gets its certificate and record', () => {
  const alarms = resourcesOf(full, 'CloudWatch::Alarm');
  expect(alarms.map(({ MetricName }) => MetricName)).toEqual([
    'ApproximateNumberOfMessagesVisible',
    'ApproximateAgeOfOldestMessage',
    'ApproximateAgeOfOldestMessage',
    '5xx',
    'Errors',
    'ForgedLinks',
    'SetUpFaults',
  ]);
  expect(new Set(alarms.flatMap(({ AlarmActions }) => AlarmActions))).toEqual(new Set([EVERYTHING.alarmTopic]));
  expect(JSON.stringify(functionOf(full, 'autologin').Environment)).toContain(
    `name\\":\\"${alarms[5].Dimensions[0].Value}\\"`,
  );
  expect(resourcesOf(full, 'Route53::RecordSet')).toMatchObject([
    { Name: 'go.example.com.', Type: 'A', HostedZoneId: EVERYTHING.hostedZone },
  ]);
  expect(
    ['CertificateManager::Certificate', 'ApiGatewayV2::ApiMapping'].map((type) => resourcesOf(full, type).length),
  ).toEqual([1, 1]);
  expect(full.Outputs.BaseUrl.Value).toBe('https://go.example.com/autologin');
});

test('context is converted, and a prop wins over it', () => {
  const context = {
    keyRotationInterval: '30d',
    removalPolicy: 'DESTROY',
    logRetention: '30',
    smsEnabled: 'false',
    appName: 'Context',
    apurl: 'x',
  };
  const stack = new AutologinStack(newApp(context), 'Shop', { appName: 'Prop' });
  const template = Template.fromStack(stack).toJSON();
  expect(resourcesOf(template, 'SecretsManager::RotationSchedule')[0].RotationRules.ScheduleExpression).toBe(
    'rate(30 days)',
  );
  expect(resourcesOf(template, 'DynamoDB::Table')[0].DeletionPolicy).toBe('Delete');
  expect(JSON.stringify(functionOf(template, 'autologin').Environment).replaceAll('\\', '')).toMatch(
    /"appName":"Prop".*"smsEnabled":false/,
  );
  Annotations.fromStack(stack).hasWarning('*', Match.stringLikeRegexp('Did you mean "appUrl"'));
});

test('bad settings are reported together', () => {
  const context = {
    appUrl: 'shop',
    sessionLifetime: 'soon',
    smsEnabled: 'maybe',
    emailFrom: 'nobody',
    alarmTopic: 'x',
    domainName: 'go.example.com',
    keyRotationInterval: '1h',
  };
  const names = Object.keys(context).map((name) => `(?=.*\\n- ${name}: )`);
  expect(() => synthesize(context)).toThrow(new RegExp(names.join(''), 's'));
});

const appUrl = 'https://app.example.com';
test.each([
  [{ appUrl }, /own origin.*cookieDomain.*handoffUrl/s],
  [{ appUrl, linkOrigin: 'https://go.example.com' }, /could not reach/],
  [{ appUrl, linkOrigin: 'https://go.example.org', cookieDomain: 'example.com' }, /could not reach/],
  [
    { appUrl: 'https://a.cloudfront.net', linkOrigin: 'https://b.cloudfront.net', cookieDomain: 'cloudfront.net' },
    /public suffix/,
  ],
  [{ appUrl: 'http://app.example.com', linkOrigin: 'http://app.example.com' }, /linkOrigin: must be https/],
  [{ linkOrigin: `${appUrl}/login` }, /linkOrigin: .*no path/],
  [{ allowedRedirectOrigins: ['https://*.example.com'] }, /allowedRedirectOrigins/],
  [{ keyRotationInterval: Duration.days(1) }, /key ring grows/],
  [{ emailsPerSecond: 0 }, /emailsPerSecond/],
  [{ appURL: appUrl }, /nearest is "appUrl"/],
])('%j is refused at synth', (props, message) => expect(() => build(props)).toThrow(message));

test.each([
  [{ appUrl, linkOrigin: `${appUrl}/`, basePath: 'in/' }, `${appUrl}/in`],
  [{ appUrl, linkOrigin: 'https://go.example.com', cookieDomain: '.example.com' }, 'https://go.example.com/autologin'],
  [{ appUrl, handoffUrl: `${appUrl}/handoff` }, expect.stringMatching(/Token.*\/autologin$/)],
])('%j lets the login reach the app', (props, baseUrl) => expect(build(props).baseUrl).toEqual(baseUrl));

test('settings known only at deployment pass through', () => {
  const stack = new Stack(newApp());
  const text = new CfnParameter(stack, 'Text').valueAsString;
  const number = new CfnParameter(stack, 'Number', { type: 'Number' }).valueAsNumber;
  const props = {
    appUrl: `https://${text}`,
    linkOrigin: text,
    emailFrom: text,
    allowedRedirectOrigins: [text],
    emailsPerSecond: number,
    sessionLifetime: Duration.seconds(number),
  };
  new Autologin(stack, 'Login', props);
  expect(
    JSON.stringify(functionOf(Template.fromStack(stack).toJSON(), 'autologin').Environment).match(
      /"Ref":"(Text|Number)"/g,
    ),
  ).toHaveLength(6);
  expect(() => new Autologin(stack, 'Other', { appUrl: text })).toThrow(/could not reach/);
});

test('each grant gives one thing', () => {
  const actionsFor = (grant) => {
    const login = build();
    login.grants[grant](new User(login.node.scope, 'Caller'));
    const { PolicyDocument } = resourcesOf(Template.fromStack(login.node.scope).toJSON(), 'IAM::Policy').find(
      ({ id }) => id.startsWith('Caller'),
    );
    return PolicyDocument.Statement.map(
      ({ Action, Resource }) => `${[Action].flat()[0]} ${Resource['Fn::GetAtt'][0].slice(5, -8)}`,
    );
  };
  expect(['sendJobs', 'createLinks', 'manage'].map(actionsFor)).toEqual([
    ['sqs:SendMessage Queue', 'sqs:SendMessage UrgentQueue'],
    ['lambda:InvokeFunction CreateLinks'],
    ['lambda:InvokeFunction Manage'],
  ]);
});

test('the authorizer exists only when asked for, reads the Cookie header and caches nothing', () => {
  expect(functionOf(bare, 'authorizer')).toBeUndefined();
  const template = synthesize({}, (stack) => {
    for (const [id, authorizer] of [
      ['A', stack.autologin.authorizer],
      ['B', stack.autologin.newAuthorizer()],
    ]) {
      new HttpApi(stack, id).addRoutes({ path: '/me', authorizer, integration: new HttpUrlIntegration('App', appUrl) });
    }
  });
  const expected = {
    IdentitySource: ['$request.header.Cookie'],
    EnableSimpleResponses: true,
    AuthorizerResultTtlInSeconds: 0,
    AuthorizerPayloadFormatVersion: '2.0',
  };
  expect(resourcesOf(template, 'ApiGatewayV2::Authorizer')).toMatchObject([expected, expected]);
  expect(resourcesOf(template, 'Lambda::Function')).toHaveLength(6);
});

test('metrics are those that the audit events feed', () => {
  const login = build();
  const methods = ['Sent', 'Failed', 'Logins', 'Refused', 'Resent', 'Revoked', 'ForgedLinks'];
  expect(methods.map((name) => login[`metric${name}`]())).toMatchObject(
    methods.map((metricName) => ({ namespace: 'Autologin', metricName, statistic: 'Sum' })),
  );
});

test.each(['laravel-secret', 'arn:aws:secretsmanager:eu-west-1:123456789012:secret:laravel-AbCdEf'])(
  'the Laravel secret %s is asked for as it was given, never by a partial ARN',
  (laravelKeySecret) => {
    const { Variables } = functionOf(synthesize({ laravelKeySecret }), 'autologin').Environment;
    expect(Variables.AUTOLOGIN_DEPLOYMENT['Fn::Join'][1].join('')).toContain(`"laravelSecretId":"${laravelKeySecret}"`);
  },
);
