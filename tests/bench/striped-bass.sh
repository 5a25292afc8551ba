# shellcheck shell=bash
measure "striped-bass" "$ROOT/pipelines/striped-bass.yaml"
CACHE=warm measure "striped-bass, unchanged" "$ROOT/pipelines/striped-bass.yaml"
measure "striped-bass-models" "$ROOT/pipelines/striped-bass-models.yaml"
