version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, nilerr]
  exclusions:
    generated: lax
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
