# shellcheck shell=bash
measure "salmon-cohort" "$ROOT/pipelines/salmon-cohort.yaml"
