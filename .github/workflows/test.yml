name: Test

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
        system: [ubuntu-latest, macos-latest, windows-latest]
        rust: [stable]
        include:
          - { system: ubuntu-latest, rust: oldest }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Install Rust
        env:
          RUST: ${{ matrix.rust }}
        run: |
          if [ "$RUST" = oldest ]; then
            RUST=$(grep '^rust-version = ' Cargo.toml | cut -d '"' -f 2)
          fi
          rustup toolchain install "$RUST" --profile minimal --no-self-update
          rustup default "$RUST"
      - run: cargo test --workspace --locked --no-fail-fast
      - run: cargo doc --workspace --locked --no-deps
        env:
          RUSTDOCFLAGS: -D warnings
