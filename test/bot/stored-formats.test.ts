import { describe, expect, test } from 'vitest';
import { jobsForEvent } from '../../src/bot/events.js';
import {
  findingsIn,
  markerValues,
  ownConclusionIn,
  withOwnConclusion,
  subjectOf,
  toExternalId,
  withFindingsMarker,
} from '../../src/bot/markers.js';
import { payloadSchema } from '../../src/bot/payload.js';

// What is spelled out here lies in users' pull requests and queues. Add to it, and never change it.

const ours = (body: string) => ({ body, isOurs: true });

describe('version 1 markers', () => {
  const FINDINGS =
    'Text\n\n<!-- allocfix:v1 findings alloc-multiply:0123456789abcdef strcpy:fedcba9876543210 -->';
  const names = [
    { rule: 'alloc-multiply', fingerprint: '0123456789abcdef' },
    { rule: 'strcpy', fingerprint: 'fedcba9876543210' },
  ];

  test('are read and written', () => {
    expect(findingsIn(ours(FINDINGS))).toEqual(names);
    expect(withFindingsMarker('Text', names)).toBe(FINDINGS);
    expect(markerValues(ours('Text\n\n<!-- allocfix:v1 answer comment:17 -->'), 'answer')).toEqual([
      'comment:17',
    ]);
    expect(markerValues(ours('Text\n\n<!-- allocfix:v1 refusal stranger -->'), 'refusal')).toEqual([
      'stranger',
    ]);
  });

  test("survive an edit in GitHub's editor", () => {
    expect(findingsIn(ours(`${FINDINGS}\n`.replaceAll('\n', '\r\n')))).toEqual(names);
  });

  test('count only as the last line of our own comment', () => {
    expect(findingsIn({ ...ours(FINDINGS), isOurs: false })).toEqual([]);
    expect(findingsIn(ours(`${FINDINGS}\nMore`))).toEqual([]);
    expect(findingsIn(ours(FINDINGS.replace('<!--', '> <!--')))).toEqual([]);
    expect(findingsIn(ours(FINDINGS.replace('v1', 'v2')))).toEqual([]);
    expect(markerValues(ours(FINDINGS), 'answer')).toEqual([]);
  });

  test('keep the conclusion of a run that shows a worse one', () => {
    const [plain, raised] = [
      'allocfix:v1:pull:12:0123456789abcdef',
      'allocfix:v1:pull:12:0123456789abcdef:neutral',
    ];

    expect(withOwnConclusion(plain, 'neutral')).toBe(raised);
    expect([plain, raised].map(ownConclusionIn)).toEqual([undefined, 'neutral']);
    expect(subjectOf(raised)).toEqual({ kind: 'pull', number: 12 });
  });

  test.each([
    ['allocfix:v1:pull:12:0123456789abcdef', { kind: 'pull', number: 12 }],
    ['allocfix:v1:merge:abc123:0123456789abcdef', { kind: 'merge', baseSha: 'abc123' }],
  ] as const)('name the subject of a check run: %s', (id, subject) => {
    expect(subjectOf(id)).toEqual(subject);
    expect(toExternalId(subject, '0123456789abcdef')).toBe(id);
  });
});

describe('version 1 jobs', () => {
  const repo = { owner: 'vendor', repo: 'linux' };
  const common = {
    installation: { id: 5 },
    repository: { id: 7, name: 'linux', owner: { login: 'vendor' } },
    sender: { login: 'maintainer', type: 'User' },
  };
  const pull_request = { number: 3, state: 'open', head: { sha: 'bbb' } };
  const check_run = { id: 9, head_sha: 'bbb', external_id: 'allocfix:v1:pull:3:0' };
  const command = { kind: 'command', repo, number: 3, sender: 'maintainer' };
  const elsewhere = { number: 8, base: { repo: { id: 99 } } };

  test.each([
    [
      'pull_request',
      { action: 'synchronize', before: 'aaa', pull_request },
      ['7#3', 'review'],
      { kind: 'review', repo, number: 3, headSha: 'bbb', beforeSha: 'aaa', isRecheck: false },
    ],
    [
      'check_run',
      { action: 'rerequested', check_run },
      ['7#3', 'recheck'],
      { kind: 'review', repo, number: 3, headSha: 'bbb', isRecheck: true },
    ],
    [
      'check_suite',
      { action: 'rerequested', check_suite: { head_sha: 'bbb', pull_requests: [elsewhere] } },
      ['7@bbb', 'recheck'],
      { kind: 'suite', repo, headSha: 'bbb' },
    ],
    [
      'merge_group',
      { action: 'checks_requested', merge_group: { base_sha: 'aaa', head_sha: 'bbb' } },
      ['7@bbb', 'merge-group'],
      { kind: 'merge-group', repo, baseSha: 'aaa', headSha: 'bbb', isRecheck: false },
    ],
    [
      'issue_comment',
      {
        action: 'created',
        issue: { ...pull_request, pull_request: {} },
        comment: { id: 17, body: '/allocfix all' },
      },
      ['7#3', 'comment:17'],
      { ...command, words: ['all'], source: { type: 'comment', id: 17 } },
    ],
    [
      'pull_request_review_comment',
      { action: 'created', pull_request, comment: { id: 17, body: '/allocfix', in_reply_to_id: 16 } },
      ['7#3', 'thread:17'],
      { ...command, words: [], source: { type: 'thread', id: 17, threadId: 16 } },
    ],
    [
      'check_run',
      { action: 'requested_action', check_run, requested_action: { identifier: 'apply-fixes' } },
      ['7#3', 'button:9:maintainer'],
      { ...command, words: [], source: { type: 'button', id: 9 } },
    ],
  ])('are made from %s, and read back', (name, event, [lane, key], payload) => {
    expect(jobsForEvent(name, { ...common, ...event })).toEqual([
      { version: 1, installationId: 5, lane, key, payload },
    ]);
    expect(payloadSchema.parse(payload)).toEqual(payload);
  });

  test.each([
    ['pull_request', { action: 'edited', changes: { title: { from: 'Old' } }, pull_request }],
    ['pull_request', { action: 'labeled', pull_request }],
    ['pull_request', { action: 'opened' }],
    [
      'issue_comment',
      { action: 'created', issue: { number: 3, state: 'open' }, comment: { id: 1, body: '/allocfix' } },
    ],
    ['check_run', { action: 'completed', check_run }],
    ['check_run', { action: 'rerequested', check_run: { ...check_run, external_id: 'other' } }],
    ['check_suite', { action: 'requested', check_suite: { head_sha: 'bbb', pull_requests: [] } }],
    ['constructor', { action: 'opened', pull_request }],
  ])('are not made from another %s event', (name, event) => {
    expect(jobsForEvent(name, { ...common, ...event })).toEqual([]);
  });
});
