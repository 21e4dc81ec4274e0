# The --metrics address of each server. Prometheus notices changes to this file by itself.
- targets: ["127.0.0.1:9433"]
