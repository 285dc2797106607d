name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  command:
    strategy:
      matrix:
        include:
          - { system: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { system: macos-latest, target: aarch64-apple-darwin }
          - { system: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    env:
      TARGET: ${{ matrix.target }}
      NAME: halfword-${{ github.ref_name }}-${{ matrix.target }}
      # Windows does not come with Visual C++'s runtime library.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: cargo install --locked --path . --target "$TARGET" --root target/installed
      - name: Try the command
        run: |
          test "$(target/installed/bin/halfword --version)" = "halfword ${GITHUB_REF_NAME#v}"
          target/installed/bin/halfword boot
      - name: Pack it with its licences
        run: |
          mv target/installed/bin "$NAME"
          cp LICENSE "$NAME"
          node .ci/notices.mjs halfword "$TARGET" >"$NAME/NOTICES.txt"
          tar -czf "$NAME.tar.gz" "$NAME"
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: ${{ env.NAME }}.tar.gz
          if-no-files-found: error

  playground:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup target add wasm32-unknown-unknown
      - run: node crates/playground/build.js playground.html
      - uses: actions/upload-artifact@v7
        with:
          name: playground
          path: playground.html
          if-no-files-found: error

  release:
    needs: [command, playground]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: files
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" files/* --verify-tag --generate-notes
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
