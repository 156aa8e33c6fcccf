# Checks and reviews the access policy on every pull request, deploys it on merge, and looks for drift every night.
# The repository's package.json must depend on cdktf-opctl. Make `check` and `review` required status checks.
name: opctl

on:
  pull_request:
    types: [opened, reopened, synchronize, labeled]
  push:
    branches: ['main']
  schedule:
    - cron: '17 3 * * *'

permissions:
  contents: read

jobs:
  check:
    if: github.event_name == 'pull_request' || github.event_name == 'push'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no -- opctl check fleet.yaml

  # Fails while access gets wider. Adding the label access-approved accepts that, until the next push.
  review:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    env:
      ACCEPTED: ${{ github.event.action == 'labeled' && github.event.label.name == 'access-approved' }}
    steps:
      # This checks out the result of the merge, whose first parent is the target branch.
      - uses: actions/checkout@v4
        with: { persist-credentials: false, fetch-depth: 2 }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: |
          status=0
          npx --no -- opctl review 'HEAD^1:./fleet.yaml' fleet.yaml --allow-new --format markdown >> "$GITHUB_STEP_SUMMARY" || status=$?
          if [ "$status" != 2 ]; then exit "$status"; fi
          echo "Access gets wider; the run's summary says how."
          [ "$ACCEPTED" = true ]

  # This needs a runner that reaches the backend and has terraform on PATH. Set the repository variable OPCTL_HOME to
  # a folder there that holds the backend's config file. Terraform's state is kept in the backend.
  deploy:
    if: github.event_name == 'push' && vars.OPCTL_HOME != ''
    needs: check
    runs-on: self-hosted
    concurrency: opctl-deploy
    env:
      OPCTL_HOME: ${{ vars.OPCTL_HOME }}
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no -- opctl deploy fleet.yaml --config "$OPCTL_HOME/config" --shared-state --auto-approve

  # Fails if the backend is not as fleet.yaml says.
  drift:
    if: github.event_name == 'schedule' && vars.OPCTL_HOME != ''
    runs-on: self-hosted
    env:
      OPCTL_HOME: ${{ vars.OPCTL_HOME }}
    steps:
      - uses: actions/checkout@v4
        with: { persist-credentials: false }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no -- opctl drift fleet.yaml --config "$OPCTL_HOME/config" --format markdown >> "$GITHUB_STEP_SUMMARY"
