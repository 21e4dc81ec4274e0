version: "2"
run:
  build-tags: [guest]
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, nilerr]
  exclusions:
    generated: lax
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
