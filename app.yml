# The GitHub App's manifest. docs/installing.md says why each permission is needed.
name: allocfix
description: Reviews pull requests to Linux-kernel C for deprecated interfaces and SPDX tags, and brings the fix
public: false

default_permissions:
  checks: write # the check run, its button and its re-runs
  contents: write # reading files, pushing the fix, resolving review threads
  issues: read # only to hear of comments in a pull request's conversation
  merge_queues: read # a required check must also report on merge groups
  metadata: read # whether a commenter has write access
  pull_requests: write # reviews, replies and reactions

default_events:
  - check_run
  - check_suite
  - issue_comment
  - merge_group
  - pull_request
  - pull_request_review_comment
