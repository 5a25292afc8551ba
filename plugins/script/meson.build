sources = files(
  'outputs.c',
  'plugin.c',
  'reply.c',
  'request.c',
  'script.c',
)
embedded = files('fishway.R', 'fishway.py', 'script.yaml')
