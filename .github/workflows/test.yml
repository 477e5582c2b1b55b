# What needs only Node and git, on each system. `.ci/run` has the rest, which needs Debian's programs.
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        node: ['20.19', '24']
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        working-directory: a checkout (ci)
    steps:
      - uses: actions/checkout@v4
        with:
          path: a checkout (ci)
          # test:release builds the first release from the history.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm start
      - run: npm test
      - run: npm run lint
      - run: npm run typecheck
      - run: npm run api:check
      - run: npm run test:slow
      - run: npm run test:release
      - name: Install Redis, for the one test of test:package that runs only on Linux
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y --no-install-recommends redis-server
      - run: npm run test:package
