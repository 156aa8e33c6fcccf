# Checks the access policy on every pull request, and deploys it on merge.
name: opctl

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no -- opctl check fleet.yaml

  # Terraform's state lives in OPCTL_HOME, so this needs a runner that keeps that folder and has terraform on PATH.
  # Set the repository variable OPCTL_HOME to the folder, and put the backend's config file in it.
  deploy:
    if: github.event_name == 'push' && vars.OPCTL_HOME != ''
    needs: check
    runs-on: self-hosted
    concurrency: opctl-deploy
    env:
      OPCTL_HOME: ${{ vars.OPCTL_HOME }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no -- opctl deploy fleet.yaml --config "$OPCTL_HOME/config" --auto-approve
